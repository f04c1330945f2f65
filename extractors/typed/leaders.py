"""Dots that lead the eye from a label to its value."""

import re

# Three dots that stand alone mean "no value", and are kept.
LEADER = re.compile(r"(?:\. ){3,}\.(?!\d)|\.{4,}|(?<=[A-Za-z)%])\.{2,3}(?= )|(?<=[A-Za-z)%])\.{3}|…{2,}")
BARE_POINT = re.compile(r"(?<=\s)\.\d")
UNCLEAR_POINT = "dots lead up to the figure, so the last of them may be its decimal point"


def without_leaders(line: str) -> str:
    """Leaders become white space. One between a key and its only value becomes the colon that it stands for."""
    leaders = list(LEADER.finditer(line))
    for leader, following in zip(leaders, [*leaders[1:], None], strict=False):
        after = line[leader.end() : following.start() if following else None]
        pieces = re.split(r" {2,}", after.strip())
        is_one_of_several = len(pieces) == 2 and (following or ":" in pieces[1])
        is_last_of_several = len(pieces) == 1 and not following and ":" in line[: leader.start()]
        is_worded = len(pieces) == 1 and len(leaders) == 1 and re.match(r"[A-Za-z]{3}|\d+/\d+/\d|No\b", pieces[0])
        label = line[: leader.start()].rstrip()
        is_key = (is_one_of_several or is_last_of_several or is_worded) and label and not label.endswith(":")
        line = (f"{label}:" if is_key else label).ljust(leader.end()) + line[leader.end() :]
    return line


def unclear_figures(line: str, page_has_bare_points: bool) -> set[int]:
    """Where figures start that may have lost their point to the leader, as in "....025"."""
    touching = re.finditer(r"\.{4,}(\d+)(?![\d.,/:])", line)
    return {found.start(1) for found in touching if page_has_bare_points or re.fullmatch(r"0\d+", found[1])}
