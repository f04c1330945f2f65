"""Headers that name an operating load: "75% load", "3/4 Standby", "Full load", "Base load"."""

import re
from typing import NamedTuple

from transforms.vocabulary.headers import Headers, key, without

_PERCENT = re.compile(r"(\d{1,3}(?:[.,]\d)?) ?(?:%|percent)(?: of)?", re.I)
_FRACTION = re.compile(r"([1-4]) ?/ ?([24])")
_SPELLED = {"full": "100", "half": "50", "quarter": "25", "three quarter": "75"}


class Load(NamedTuple):
    percent: str  # empty for a level such as "high"
    says_load: bool  # a bare "75%" may be any percentage


def load_of(label: str, headers: Headers) -> Load | None:
    if not 0 < len(label) <= 40:
        return None
    rest = without(headers.words["load"], label).strip("() ")
    says_load = bool(headers.words["load"].search(label))
    if percent := _PERCENT.fullmatch(rest):
        return Load(percent[1], says_load)
    if not says_load:
        return None
    if fraction := _FRACTION.fullmatch(rest):
        return Load(str(100 * int(fraction[1]) // int(fraction[2])), True)
    if key(rest) in _SPELLED:
        return Load(_SPELLED[key(rest)], True)
    return Load("", True) if headers.words["load_level"].fullmatch(rest) else None
