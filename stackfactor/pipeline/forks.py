"""Doing heavy work in copies of this process, so that all cores work and a file that kills one fails alone.

A copy has Great Expectations imported already, which a new process would take seconds to do. Only Linux makes such
copies safely; elsewhere the work is done in this process.
"""

from __future__ import annotations

import os
import pickle
import sys
import threading
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import BinaryIO, NoReturn, TypeVar

from extractors.options import Limits
from extractors.processes import die_with, kill_with_children
from stackfactor.pipeline.watch import Watch

Result = TypeVar("Result")


def run_apart(calls: Sequence[Callable[[], Result]], cores: int, limits: Limits, doing: str) -> list[Result]:
    """What each call returns, in order. Raises what a call raised, or `Stopped` if its process was ended."""
    if sys.platform != "linux":
        return [call() for call in calls]
    count = min(cores, len(calls))
    forks: list[_Fork] = []
    try:
        forks.extend(_Fork(calls[first::count]) for first in range(count))
        with ThreadPoolExecutor(count) as pool:
            try:
                shares = list(pool.map(lambda fork: fork.results(limits, doing), forks))
            finally:
                for fork in forks:
                    fork.kill()
    finally:
        for fork in forks:
            fork.close()
    return [shares[at % count][at // count] for at in range(len(calls))]


class _Fork:
    def __init__(self, calls: Sequence[Callable[[], object]]) -> None:
        parent, (reading, writing) = os.getpid(), os.pipe()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # of other threads, whose locks the copy does not use
            self.pid = os.fork()
        if not self.pid:
            _serve(calls, parent, os.fdopen(writing, "wb"))
        os.close(writing)
        with suppress(OSError):
            os.setpgid(self.pid, self.pid)
        self.replies = os.fdopen(reading, "rb")
        self.exit_code: int | None = None

    def results(self, limits: Limits, doing: str) -> list:
        with Watch(self.pid, limits, doing) as watch:
            data = self.replies.read()
        self.exit_code = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        if self.exit_code:
            raise watch.why_it_ended(self.exit_code)
        reply = pickle.loads(data)
        if isinstance(reply, Exception):
            raise reply
        return reply

    def kill(self) -> None:
        if self.exit_code is None:
            kill_with_children(self.pid)

    def close(self) -> None:
        self.replies.close()
        if self.exit_code is None:
            self.kill()
            with suppress(ChildProcessError):
                os.waitpid(self.pid, 0)


def _serve(calls: Sequence[Callable[[], object]], parent: int, replies: BinaryIO) -> NoReturn:
    """Never returns, so that the copy cannot run on into its caller's code."""
    exit_code = 1
    try:
        os.setpgid(0, 0)
        threading.Thread(target=die_with, args=[parent], daemon=True).start()
        try:
            reply = pickle.dumps([call() for call in calls])
        except Exception as error:
            reply = _pickled(error)
        replies.write(reply)
        replies.flush()
        exit_code = 0
    finally:
        os._exit(exit_code)


def _pickled(error: Exception) -> bytes:
    """Some exceptions cannot be rebuilt from their pickle."""
    plain = MemoryError() if isinstance(error, MemoryError) else RuntimeError(f"{type(error).__name__}: {error}")
    with suppress(Exception):
        pickle.loads(data := pickle.dumps(error))
        return data
    return pickle.dumps(plain)
