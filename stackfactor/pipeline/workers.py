"""Reading files in worker processes, so that all cores work and a file that crashes or hangs its reader fails alone.

These are plain subprocesses. multiprocessing would run the caller's script again, and may not start under Celery.
"""

from __future__ import annotations

import gc
import os
import pickle
import select
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

from stackfactor.pipeline.plan import Job, Plan
from stackfactor.pipeline.reading import Outcome, read_job

# A function of an importable module, since it is sent to the workers by name.
Work = Callable[[Plan, Job], Any]

# How much input may be read ahead of the gate, which bounds memory.
_BYTES_AHEAD = 64_000_000


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Worker:
    def __init__(self, plan: Plan, work: Work) -> None:
        # -P keeps a folder named `warehouse` in the working directory from shadowing the package.
        command = [sys.executable, "-P", "-m", __name__]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True)
        self.seconds = plan.settings.limits.seconds_per_file
        self._send((plan.narrowed([]), work))

    def read(self, job: Job) -> Any:
        assert self.process.stdout
        try:
            self._send(job)
            if select.select([self.process.stdout], [], [], self.seconds)[0]:
                return pickle.load(self.process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            self.stop()
            message = (
                f"the process that read it died (exit code {self.process.returncode}), perhaps for want of memory."
            )
            return Outcome(job, "failed", f"{message} The next ingest tries again.", is_passing=True)
        self.stop()
        advice = "Split the file, or raise `seconds_per_file` under [limits] in stackfactor.toml."
        return Outcome(
            job, "failed", f"reading it took longer than the limit of {self.seconds:g} s. {advice}", is_passing=True
        )

    def _send(self, message: object) -> None:
        assert self.process.stdin
        pickle.dump(message, self.process.stdin)
        self.process.stdin.flush()

    def stop(self) -> None:
        if self.process.returncode is None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()
        for pipe in (self.process.stdin, self.process.stdout):
            with suppress(OSError):
                pipe.close() if pipe else None


@contextmanager
def read_jobs(plan: Plan, jobs: Sequence[Job], work: Work = read_job) -> Iterator[Iterator[Any]]:
    """What `work` returns, in the jobs' order, or a failed Outcome where it died or hung.

    Reading starts at once, so the caller can do other work meanwhile.
    """
    local, workers = threading.local(), list[_Worker]()
    waiting, running = deque(jobs), deque[tuple[Job, Future[Any]]]()
    count = max(1, min(plan.settings.workers or core_count(), len(jobs)))

    def read(job: Job) -> Any:
        if not hasattr(local, "worker") or local.worker.process.returncode is not None:
            local.worker = _Worker(plan, work)
            workers.append(local.worker)
        return local.worker.read(job)

    def top_up() -> None:
        ahead = sum(job.size_bytes for job, _ in running)
        while waiting and (ahead < _BYTES_AHEAD or len(running) < count) and len(running) < 500:
            job = waiting.popleft()
            running.append((job, pool.submit(read, job)))
            ahead += job.size_bytes

    def outcomes() -> Iterator[Any]:
        while running:
            yield running.popleft()[1].result()
            top_up()

    pool = ThreadPoolExecutor(count)
    try:
        top_up()
        yield outcomes()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.stop()


def _exit_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os.killpg(0, signal.SIGKILL)


def _serve() -> None:
    gc.set_threshold(200_000)
    threading.Thread(target=_exit_with_parent, args=[os.getppid()], daemon=True).start()
    # Whatever a library prints must not land among the replies.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    with suppress(EOFError, BrokenPipeError):
        plan, work = pickle.load(sys.stdin.buffer)
        while True:
            pickle.dump(work(plan, pickle.load(sys.stdin.buffer)), replies, pickle.HIGHEST_PROTOCOL)
            replies.flush()


if __name__ == "__main__":
    _serve()
