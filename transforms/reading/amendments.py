"""What a user has said of a file beyond its own words, and what became of that when the file was read."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

SET, VOID_RUN, LEAVE_OUT_PAGES = "set", "void_run", "leave_out_pages"
APPLIES, LAPSED = "applies", "lapsed"


@dataclass(frozen=True)
class Amendment:
    kind: str
    details: Mapping[str, Any]  # as JSON can hold them
    file: str | None = None
    test: str | None = None  # a test's ID or key; None for an amendment of the whole file
    reason: str = ""
    author: str = ""
    # The rest is filled in by the warehouse.
    id: int = 0
    identity: Mapping[str, Any] = field(default_factory=dict)  # what tells its test, should the key change
    # What the source had there when it last applied. None unless the file's bytes have changed since.
    earlier_text: str | None = None


class Effect(NamedTuple):
    state: str
    source_text: str = ""
    message: str = ""
    test_key: int | None = None
    test_id: str | None = None


class Amendments:
    """A file's standing amendments. Each step of reading takes those of its kind, and reports on each."""

    def __init__(self, amendments: Iterable[Amendment] = ()) -> None:
        self.all = list(amendments)
        # By object, since one that is only being previewed has no number yet.
        self._effects: dict[int, Effect] = {}

    def of_kind(self, *kinds: str) -> list[Amendment]:
        return [each for each in self.all if each.kind in kinds]

    def applied(
        self, amendment: Amendment, source_text: str = "", test_key: int | None = None, test_id: str | None = None
    ) -> None:
        """`source_text` is what the source itself has there."""
        self._effects[id(amendment)] = Effect(APPLIES, source_text, "", test_key, test_id)

    def lapsed(self, amendment: Amendment, why: str) -> None:
        self._effects[id(amendment)] = Effect(LAPSED, message=why)

    def is_settled(self, amendment: Amendment) -> bool:
        return id(amendment) in self._effects

    def effect(self, amendment: Amendment) -> Effect:
        return self._effects.get(id(amendment), Effect(LAPSED, message="nothing that was read from the file fits it"))
