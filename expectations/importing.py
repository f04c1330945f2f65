"""Importing Great Expectations, which every ingest waits for, without the libraries that our checks never call."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType
from typing import Any

# It uses them for distribution tests and their charts. They are a third of its import time.
_SELDOM_USED = ("scipy.stats", "altair")


def import_great_expectations() -> Any:
    """It takes seconds, so callers may do it ahead of time."""
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    if "great_expectations" in sys.modules:
        return import_module("great_expectations")
    with _deferring(_SELDOM_USED):
        return import_module("great_expectations")


class _Deferred(ModuleType):
    """Stands for a module, and imports it when something in it is first asked for."""

    def __getattr__(self, name: str) -> Any:
        _withdraw(self)
        return getattr(import_module(self.__name__), name)


@contextmanager
def _deferring(names: tuple[str, ...]) -> Iterator[None]:
    stand_ins = [_Deferred(name) for name in names if name not in sys.modules]
    for stand_in in stand_ins:
        sys.modules.setdefault(stand_in.__name__, stand_in)
    try:
        yield
    finally:
        for stand_in in stand_ins:
            _withdraw(stand_in)


def _withdraw(stand_in: ModuleType) -> None:
    if sys.modules.get(stand_in.__name__) is stand_in:
        del sys.modules[stand_in.__name__]
