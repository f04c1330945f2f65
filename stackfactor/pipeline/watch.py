"""Ending a process that takes more time or memory than the limits allow, and saying why a process ended."""

from __future__ import annotations

import threading
import time
from contextlib import suppress
from dataclasses import dataclass

from extractors.options import Limits
from extractors.processes import kill_with_children

_SECONDS_BETWEEN_LOOKS = 0.2
_RAISE = "Split the file, or raise `{}` under [limits] in stackfactor.toml."
OUT_OF_MEMORY = "memory ran out while it was {}. Split the file, or use fewer `--workers`."


@dataclass
class Stopped(Exception):
    """A file ended the process that worked on it."""

    message: str
    # The machine may be to blame, so the file deserves a second try.
    may_pass: bool = True


class Watch:
    """While entered, ends the process and its children once they pass a limit. `doing` reads like "reading"."""

    def __init__(self, pid: int, limits: Limits, doing: str) -> None:
        self.pid, self.limits, self.doing = pid, limits, doing
        self.cause: Stopped | None = None
        self._is_over = threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> Watch:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._is_over.set()
        self._thread.join()

    def why_it_ended(self, exit_code: int | None) -> Stopped:
        return self.cause or Stopped(
            f"the process that was {self.doing} it died (exit code {exit_code}), perhaps for want of memory."
        )

    def _watch(self) -> None:
        seconds, megabytes = self.limits.seconds_per_file, self.limits.memory_megabytes
        started = time.monotonic()
        while not self.cause and not self._is_over.wait(min(_SECONDS_BETWEEN_LOOKS, seconds)):
            if time.monotonic() - started >= seconds:
                said = f"{self.doing} it took longer than the limit of {seconds:g} s."
                self.cause = Stopped(f"{said} {_RAISE.format('seconds_per_file')}")
            elif _largest_megabytes(self.pid) > megabytes:
                said = f"{self.doing} it took more memory than the limit of {megabytes:,g} MB."
                self.cause = Stopped(f"{said} {_RAISE.format('memory_megabytes')}", may_pass=False)
        if self.cause:
            kill_with_children(self.pid)


def _largest_megabytes(pid: int) -> float:
    import psutil

    with suppress(psutil.Error):
        process = psutil.Process(pid)
        return max(each.memory_info().rss for each in (process, *process.children(recursive=True))) / 1e6
    return 0
