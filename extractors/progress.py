"""Telling whoever waits for a long file how far its reader has come."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import NamedTuple

# In pages: a shorter file is soon read.
SHORTEST_TOLD = 10


class PagesRead(NamedTuple):
    done: int
    in_all: int


page_listener: ContextVar[Callable[[PagesRead], None] | None] = ContextVar("page_listener", default=None)


def tell_page(done: int, in_all: int) -> None:
    if in_all >= SHORTEST_TOLD and (listener := page_listener.get()):
        listener(PagesRead(done, in_all))
