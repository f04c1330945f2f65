"""Reading files in worker processes, so that all cores work and a file that crashes or hangs its reader fails alone.

These are plain subprocesses. multiprocessing would run the caller's script again, and may not start under Celery.
"""

from __future__ import annotations

import gc
import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

from extractors.processes import OWN_GROUP_FLAGS, core_count, die_with, kill_with_children
from extractors.progress import PagesRead, page_listener
from stackfactor.pipeline.plan import Job, Plan
from stackfactor.pipeline.reading import read_job, stopped
from stackfactor.pipeline.watch import Watch

# A function of an importable module, since it is sent to the workers by name.
Work = Callable[[Plan, Job], Any]
OnPages = Callable[[Job, PagesRead], None]

# How much input may be read ahead of the gate, which bounds memory.
_BYTES_AHEAD = 64_000_000
# Left alone, glibc keeps freed columns of up to 32 MB, which adds a quarter to the memory that a huge table takes.
_HUGE_BYTES, _GIVE_MEMORY_BACK = 100_000_000, {"MALLOC_MMAP_THRESHOLD_": "4000000"}


def _environment(plan: Plan) -> dict[str, str]:
    """A copy, since another thread may change this process's own while the worker starts."""
    has_huge_file = any(job.size_bytes > _HUGE_BYTES for job in plan.jobs)
    return dict(os.environ) | (_GIVE_MEMORY_BACK if has_huge_file else {})


class _Worker:
    def __init__(self, plan: Plan, work: Work) -> None:
        # -P keeps a folder named `warehouse` in the working directory from shadowing the package.
        command = [sys.executable, "-P", "-m", __name__, str(os.getpid())]
        self.process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=_environment(plan),
            start_new_session=True,
            creationflags=OWN_GROUP_FLAGS,
        )
        self.limits = plan.settings.limits
        self._send((plan.narrowed([]), work))

    def read(self, job: Job, on_pages: OnPages | None) -> Any:
        assert self.process.stdout
        # Windows cannot wait on a pipe for a set time, so the watch ends the wait by ending the worker.
        watch = Watch(self.process.pid, self.limits, "reading")
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            self._send(job)
            with watch:
                while isinstance(reply := pickle.load(self.process.stdout), PagesRead):
                    if on_pages:
                        on_pages(job, reply)
            if not watch.cause:
                return reply
        self.stop()
        return stopped(job, watch.why_it_ended(self.process.returncode))

    def _send(self, message: object) -> None:
        assert self.process.stdin
        pickle.dump(message, self.process.stdin)
        self.process.stdin.flush()

    def stop(self) -> None:
        if self.process.returncode is None:
            kill_with_children(self.process.pid)
            self.process.wait()
        for pipe in (self.process.stdin, self.process.stdout):
            with suppress(OSError):
                pipe.close() if pipe else None


@contextmanager
def read_jobs(
    plan: Plan, jobs: Sequence[Job], work: Work = read_job, on_pages: OnPages | None = None
) -> Iterator[Iterator[Any]]:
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
        return local.worker.read(job, on_pages)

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


def _serve(parent: int) -> None:
    gc.set_threshold(200_000)
    threading.Thread(target=die_with, args=[parent], daemon=True).start()
    # Whatever a library prints must not land among the replies.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    def send(reply: object) -> None:
        pickle.dump(reply, replies, pickle.HIGHEST_PROTOCOL)
        replies.flush()

    page_listener.set(send)
    with suppress(EOFError, BrokenPipeError):
        plan, work = pickle.load(sys.stdin.buffer)
        while True:
            send(work(plan, pickle.load(sys.stdin.buffer)))


if __name__ == "__main__":
    _serve(int(sys.argv[1]))
