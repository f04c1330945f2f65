"""Counts in messages, for every stage."""


def plural(noun: str, count: int) -> str:
    """The noun as it is for a count of one, and else with an "s"."""
    return noun if count == 1 else f"{noun}s"


def counted(count: int, noun: str) -> str:
    """Such as "1 test" or "1,200 tests"."""
    return f"{count:,} {plural(noun, count)}"
