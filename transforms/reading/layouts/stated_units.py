"""The unit that a free-text comment gives to its row's value."""

from __future__ import annotations

import re

# A closed list, so that nothing else of a comment, such as a name, can pass for a unit.
_UNIT = (
    r"(?:[mµunk]?g|gr|grams?|grains?|lbs?|tons?) ?/ ?"
    r"(?:(?:b?hp|[km]w)[- ]?hr?|mm ?btu|tbtu|mm ?scf|[dw]?sc[fm]|hr|day|yr|ton|1000 gal|gal)"
    r"(?: ?@ ?\d\d?(?:\.\d)? ?% ?o2)?"
    r"|pp[mb]v?[dw]? ?@ ?\d\d?(?:\.\d)? ?% ?o2"
)
_LEAD = (
    r"the|these|this|actual(?:ly)?|true|correct|really|units?|of|measure|uom|values?|results?|data|emissions?|are|is"
)
_STATEMENT = re.compile(
    rf"(?:(?:{_LEAD}|reported|entered|expressed|shown|should|be|in|as|note)[ :=]+)*"
    rf"({_UNIT})(?: (?:not|instead of) .*)?",
    re.IGNORECASE,
)


def stated_unit(comment: str) -> str:
    """The unit, if one clause says only what the unit is, as "units are g/bhp-hr" does; else "".

    A unit that is merely mentioned, as in "limit is 2 g/bhp-hr", is not the value's.
    """
    clauses = [" ".join(clause.split()) for clause in re.split(r"[;,()\n]|\.(?!\d)| - ", comment)]
    units = {found[1] for clause in clauses if (found := _STATEMENT.fullmatch(clause))}
    is_about_a_limit = re.search(r"limit|permit|standard|allow", comment, re.IGNORECASE)
    return units.pop() if len(units) == 1 and not is_about_a_limit else ""
