"""A long PDF has every core on its pages, and then only one on its tables. Other work is best put off until then."""

from __future__ import annotations

import threading
from collections.abc import Sequence

from extractors.processes import PAGES_PER_ASSISTANT
from extractors.progress import PagesRead
from stackfactor.pipeline.plan import Job

# A smaller file seldom has enough pages to be shared among the cores.
_LEAST_BYTES = 200_000
# Longer than a worker takes to start, and than a few pages of text take to read. A scan's pages take longer.
_SECONDS_FOR_A_PAGE = 2
# The assistants read ahead, and have finished when this many pages are left.
_LAST_PAGES = 40


class LongReading:
    def __init__(self, jobs: Sequence[Job]) -> None:
        self._heard = threading.Event()
        self._is_under_way = len(jobs) == 1 and all(
            (job.source or "").lower().endswith(".pdf") and job.size_bytes >= _LEAST_BYTES for job in jobs
        )

    def note(self, pages: PagesRead) -> None:
        """It may be called from any thread."""
        self._is_under_way &= pages.in_all >= PAGES_PER_ASSISTANT and pages.in_all - pages.done > _LAST_PAGES
        self._heard.set()

    def wait(self) -> None:
        """Return once the pages are read, or stop coming. At once, unless the only file may be a long PDF."""
        while self._is_under_way and self._heard.wait(_SECONDS_FOR_A_PAGE):
            self._heard.clear()
