"""An ingest of uploads in a thread of its own, so that it goes on when its visitor leaves the page."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from pathlib import Path
from threading import Thread

from stackfactor.pipeline.inbox import Delivery, OnClash, Upload, add_files
from stackfactor.settings import load_settings
from warehouse.errors import StackfactorError
from warehouse.plurals import counted

# Those of every visitor: a page that is opened anew shows what is still being read.
_under_way: list[Adding] = []


class Adding:
    """It starts at once. When `is_done`, it has either a `delivery` or an `error`."""

    def __init__(self, warehouse: Path, uploads: Sequence[Upload], on_clash: OnClash = "ask") -> None:
        self.warehouse = warehouse
        self.share_done, self.step = 0.0, f"Reading {counted(len(uploads), 'file')}"
        self.delivery, self.error = Delivery(), ""
        _under_way.append(self)
        Thread(target=self._run, args=(uploads, on_clash), daemon=True).start()

    @property
    def is_done(self) -> bool:
        return self not in _under_way

    def _run(self, uploads: Sequence[Upload], on_clash: OnClash) -> None:
        try:
            self.delivery = add_files(self.warehouse, uploads, load_settings(), on_clash, self._advance, self._wait)
        except StackfactorError as error:
            self.error = str(error)
        except Exception as error:
            logging.getLogger(__name__).exception("Adding files failed")
            self.error = f"Adding stopped on a fault in stackfactor ({error!r}). The dashboard's log has the details."
        finally:
            _under_way.remove(self)

    def _wait(self) -> None:
        self.step = "Queued behind another ingest into this warehouse"

    def _advance(self, done: int, count: int, name: str) -> None:
        self.share_done = done / (count + 1)  # the last step is the gate
        latest = "; checking and loading" if done == count else f": {name}"
        self.step = f"Read {done:,} of {counted(count, 'file')}{latest}"


def under_way(warehouse: Path) -> list[Adding]:
    return [adding for adding in _under_way.copy() if adding.warehouse == warehouse]
