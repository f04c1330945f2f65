"""A large file's reading in pieces that can each be transformed alone."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from transforms.reading.entries import TEXT_COLUMNS, Entries, FileReading, select


def pieces_of(reading: FileReading, count: int) -> Iterator[FileReading]:
    """Up to `count` pieces with about as many results each. A test is never split, and results keep their IDs."""
    ends = np.cumsum(np.bincount(reading.results["test"], minlength=len(reading.tests["cell"])))
    # A piece ends after the test that completes its share. The last takes any tests without results.
    shares = np.unique(np.searchsorted(ends, reading.size * np.arange(1, count) / count) + 1)
    stops = [*shares[ends[shares - 1] < reading.size].tolist(), len(ends)]
    for start, stop in zip([0, *stops], stops, strict=False):
        yield _piece(reading, start, stop, int(ends[start - 1]) if start else 0)


def _piece(reading: FileReading, start: int, stop: int, results_before: int) -> FileReading:
    """The tests from `start` up to `stop`, numbered from 0, with only the texts that they use."""
    entries: dict[str, Entries] = {"tests": select(reading.tests, np.arange(start, stop))}
    rows = {}
    for kind in ("results", "conditions", "facts"):
        whole: Entries = getattr(reading, kind)
        rows[kind] = np.flatnonzero((whole["test"] >= start) & (whole["test"] < stop))
        entries[kind] = select(whole, rows[kind])
        entries[kind]["test"] -= start
    is_used = np.zeros(len(reading.texts), bool)
    is_used[0] = True
    for kind, names in TEXT_COLUMNS.items():
        for name in names:
            is_used[entries[kind][name]] = True
    new_code = np.cumsum(is_used, dtype=np.int32) - 1
    for kind, names in TEXT_COLUMNS.items():
        entries[kind] |= {name: new_code[entries[kind][name]] for name in names}
    audit = {
        kind: [row | {"test": row["test"] - start} for row in found if start <= row["test"] < stop]
        for kind, found in reading.audit.items()
    }
    return replace(
        reading,
        texts=[reading.texts[code] for code in np.flatnonzero(is_used).tolist()],
        results=entries["results"],
        conditions=entries["conditions"],
        facts=entries["facts"],
        tests=entries["tests"],
        audit=audit,
        positions=rows["results"].astype(np.int32),
        results_before=results_before,
    )
