"""Which entries belong to the same test, within one file."""

from __future__ import annotations

import hashlib
from collections import defaultdict

import numpy as np

from transforms.columns import Array, group, scatter, total
from transforms.reading.entries import Entries, select
from transforms.reading.model import KEYS
from transforms.reading.source import Pool


def identify_tests(
    tests: Entries, results: Entries, pool: Pool, file_stem: str, part_names: dict[int, str]
) -> tuple[Entries, Array]:
    """Merge the tests that each table found. Returns them, and the new number of each old one."""
    if tests["has_no_id"].any():
        _name_unnamed(tests, results, pool, file_stem, part_names)
    for name in KEYS:
        tests[name] = first_spelling(tests[name], pool)
    # A table of results may leave out the facility that the table of tests gives.
    for index, name in enumerate(KEYS[1:], 1):
        column = tests[name]
        if column.any() and not column.all() and name != "mode":
            known = group(*(tests[earlier] for earlier in KEYS[:index]))[0]
            stated = np.flatnonzero(column > 0)
            stated = stated[group(known[stated], column[stated])[1]]
            only = total(known[stated], column[stated], len(column)) * (
                np.bincount(known[stated], minlength=len(column)) == 1
            )
            tests[name] = np.where(column > 0, column, only[known].astype(np.int32))
    numbers, firsts = group(*(tests[name] for name in KEYS))
    merged = select(tests, firsts)
    merged["is_listed"] = (total(numbers, tests["is_listed"], len(firsts)) > 0).astype(np.int32)
    return merged, numbers


def stable_key(file: str, *keys: str) -> int:
    """A test's `test_key`, from its file's name and its text for each of KEYS."""
    digest = hashlib.blake2b("\0".join((file, *keys)).encode(errors="replace"), digest_size=7).digest()
    # 52 bits pass through JSON and spreadsheets unchanged.
    return int.from_bytes(digest) >> 4


def full_test_id(name: str, mode: str) -> str:
    return f"{name} / {mode}" if name and mode else name


def first_spelling(codes: Array, pool: Pool) -> Array:
    """ "Mill" and "MILL" are one facility."""
    first: dict[str, str] = {}
    return pool.map(lambda text: first.setdefault(text.casefold(), text), codes) if len(codes) > 1 else codes


def _adopt_from_same_part(tests: Entries) -> None:
    """A sheet may name its one test in a small table of facts, above the results."""
    listed = np.flatnonzero((tests["is_listed"] > 0) & (tests["test_id"] > 0))
    size = tests["part"].max() + 1
    only = scatter(size, tests["part"][listed], tests["test_id"][listed], 0)
    only = (only * (np.bincount(tests["part"][listed], minlength=size) == 1))[tests["part"]]
    adopts = (tests["has_no_id"] > 0) & (only > 0)
    tests["test_id"] = np.where(adopts, only, tests["test_id"]).astype(np.int32)
    tests["has_no_id"] = np.where(adopts, 0, tests["has_no_id"])


def _name_unnamed(tests: Entries, results: Entries, pool: Pool, file_stem: str, part_names: dict[int, str]) -> None:
    """Tables with no test ID join the file's only test, unless they repeat its results; else the file names them."""
    _adopt_from_same_part(tests)
    unnamed = tests["has_no_id"] > 0
    measured = select(results, results["skip"] == 0)
    slots = group(*(measured[name] for name in ("name", "unit", "run", "location")))[0]
    parts_of_slot = slots[group(slots, tests["part"][measured["test"]])[1]]
    parts_repeat = len(parts_of_slot) > len(set(parts_of_slot.tolist()))
    stated = set(tests["test_id"][~unnamed].tolist()) - {0}
    if len(stated) == 1 and not parts_repeat:
        tests["test_id"] = np.where(unnamed, stated.pop(), tests["test_id"]).astype(np.int32)
        tests["has_no_id"] = np.zeros_like(tests["has_no_id"])
        return
    names: dict[int, str] = defaultdict(lambda: file_stem)
    if parts_repeat:
        names.update({part: f"{file_stem} / {name}" for part, name in part_names.items()})
    fallback = pool.ids(names[part] for part in tests["part"].tolist())
    own = np.where(
        tests["source_id"] > 0, tests["source_id"], np.where(tests["report"] > 0, tests["report"], tests["facility"])
    )
    is_told_apart = len(group(*(tests[name][unnamed] for name in KEYS))[1]) > 1
    tests["test_id"] = np.where(unnamed, np.where((own > 0) & is_told_apart, own, fallback), tests["test_id"])
