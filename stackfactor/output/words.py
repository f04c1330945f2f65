"""The words that people read in place of stored names and codes. CSV, JSON and the warehouse keep the stored ones."""

import re
import tomllib
from collections.abc import Iterable
from difflib import get_close_matches
from functools import cache
from importlib.resources import files

from warehouse.fields import fields

_MOST_SUGGESTED = 3
_LEAST_LIKENESS = 0.6  # difflib's ratio, from 0 to 1; one wrong letter in "NOx" gives 0.67
# Fields that the lists for mending do not offer, and whose names do not read as words.
_OTHER_FIELDS = {
    "is_vendor_data": "Vendor data",
    "is_suspect": "Marked suspect",
    **{f"fuel_{name}_percent": f"Fuel {name}" for name in ("carbon", "hydrogen", "sulfur", "nitrogen", "oxygen")},
}
_CODE_NAME = re.compile(r"\b[a-z][a-z0-9]*(?:_[a-z0-9]+)+\b")


def field_in_words(name: str) -> str:
    """Such as "Fd factor" for fd_dscf_per_mmbtu."""
    return _field_words().get(name) or name.replace("_", " ").capitalize()


def with_fields_in_words(text: str) -> str:
    """The text with each code name of the field dictionary put into words."""
    return _CODE_NAME.sub(lambda name: field_in_words(name[0]) if name[0] in fields() else name[0], text)


def status_in_words(status: str) -> str:
    """The status of a doubt in review."""
    return "quarantined" if status == "held" else status


def reason_in_words(reason: str) -> str:
    """A stored reason or message, with the one word for quarantine."""
    return reason.replace("held in quarantine", "quarantined")


def pollutant_hint(text: str, present: Iterable[str]) -> str:
    """A question such as " Did you mean NOx?" to follow a sentence; empty if none of the `present` names is near.

    A real pollutant is no slip for another, so CO2 does not get CO.
    """
    from transforms.vocabulary.pollutants import builtin_pollutants

    names = {name.casefold(): name for name in present}
    if known := builtin_pollutants().match(text).pollutant:
        near = [known.name] if known.name != text and known.name in names.values() else []
    else:
        alike = get_close_matches(text.casefold(), names, _MOST_SUGGESTED, _LEAST_LIKENESS)
        near = [names[name] for name in alike if names[name] != text]
    return f" Did you mean {' or '.join(near)}?" if near else ""


@cache
def _field_words() -> dict[str, str]:
    # Read as data, since importing the mending package would load the whole reader.
    lists = tomllib.loads((files("stackfactor") / "mending" / "choices.toml").read_text(encoding="utf-8"))
    conditions = {name: entry["words"] for name, entry in lists["conditions"].items()}
    return {**lists["labels"], **conditions, **_OTHER_FIELDS, "test_id": "Test ID"}
