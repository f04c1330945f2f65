"""Which of a reading's tests an amendment is about."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from transforms.reading.amendments import Amendment
from transforms.reading.entries import FileReading
from transforms.reading.identity import full_test_id, stable_key
from transforms.reading.model import KEYS

_TELLS_APART = ("facility", "source_id")


class Target(NamedTuple):
    number: int  # in the reading
    key: int
    test_id: str
    names: dict[str, str]  # its text for each of KEYS


def targets_in(reading: FileReading, file: str) -> list[Target]:
    """The tests that have results, or the one test that its field data are yet to give some."""
    columns = [[reading.texts[code] for code in reading.tests[name].tolist()] for name in KEYS]
    with_results = set(reading.results["test"].tolist())
    found = []
    for number, texts in enumerate(zip(*columns, strict=True)):
        if number in with_results or not with_results:
            names = dict(zip(KEYS, texts, strict=True))
            found.append(Target(number, stable_key(file, *texts), full_test_id(names["test_id"], names["mode"]), names))
    return found


def find_target(amendment: Amendment, targets: Sequence[Target], left_out: Sequence[range]) -> Target | None:
    """The test of its key; else, as a newer reader or a revised file may give another, the same test beyond doubt."""
    if same_key := [each for each in targets if str(each.key) == amendment.test]:
        return same_key[0]
    was = amendment.identity
    if not was or any(was["page"] in pages for pages in left_out):
        return None
    if was["is_same_file"] and was["is_only_test"] and len(targets) == 1:
        return targets[0]
    found = [each for each in targets if each.test_id == was["test_id"]]
    if not (was["is_same_file"] and was["is_only_of_its_id"]):
        found = [each for each in found if _is_same_source(amendment, each)]
    return found[0] if len(found) == 1 else None


def _is_same_source(amendment: Amendment, target: Target) -> bool:
    """A name that only one side states is no objection, unless names were all that told tests of that ID apart."""
    was = amendment.identity
    pairs = [((was[name] or "").casefold(), target.names[name].casefold()) for name in _TELLS_APART]
    if was["is_only_of_its_id"]:
        return not any(then and now and then != now for then, now in pairs)
    return was["is_only_of_its_source"] and all(then == now for then, now in pairs)
