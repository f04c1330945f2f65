"""The words that qualify a unit without being one: wet or dry, reference O2, standard temperature, "as" species."""

import re
from typing import Any

from transforms.vocabulary.pollutants import builtin_pollutants

_LEAD = r"(?:@|\bat\b|\b(?:corr(?:ected)?|ref(?:erenced?)?|adj(?:usted)?|normali[sz]ed)\b\.?(?:\s*(?:to|at|@))?)"
_AMOUNT = r"(?P<amount>\d{1,2}(?:[.,]\d+)?)"
_PERCENT = r"(?:(?:vol\.?\s*)?%|percent|pct)"
_GAS = r"(?P<gas>C?O2|02|oxygen)\b"
_REFERENCES = [
    re.compile(pattern, re.I)
    for pattern in (
        rf"{_LEAD}\s*{_AMOUNT}\s*(?:{_PERCENT}\s*|\s|(?=C?O2))(?:dry\s+)?{_GAS}",
        rf"(?:{_LEAD}\s*)?\b{_GAS}\s*(?:ref\s*)?=\s*{_AMOUNT}\s*{_PERCENT}",
        # With no word to lead it, it must follow a unit or open a clause: "Run 1 % O2" is a measurement.
        rf"(?P<before>^|[(\[,] ?|(?:\bpp[mb]\w*|/\w+) ){_AMOUNT}\s*{_PERCENT}\s*{_GAS}",
    )
]
_DEGREES = r"(\d{1,3}(?:\.\d+)?)\s*(?:[°º˚]|deg(?:rees?)?\.?)?\s*([FC])\b"
_TEMPERATURE = re.compile(rf"(?:@|\bat\b)\s*{_DEGREES}|\(\s*{_DEGREES}\s*\)", re.I)
_WORDS = [
    (re.compile(r"\b(?:on an? )?dry(?:[ -]basis)?\b(?![ -]bulb)", re.I), "basis", "dry"),
    (re.compile(r"\b(?:on an? )?wet(?:[ -]basis)?\b(?![ -]bulb)", re.I), "basis", "wet"),
    (
        re.compile(r"\bHHV\b(?: basis)?|\b(?:higher|gross)(?= (?:heating|calorific) value)", re.I),
        "heating_basis",
        "higher",
    ),
    (re.compile(r"\bLHV\b(?: basis)?|\b(?:lower|net)(?= (?:heating|calorific) value)", re.I), "heating_basis", "lower"),
]
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")


def strip_basis(text: str) -> tuple[str, dict[str, Any]]:
    """The label without its basis words, and the Unit fields that they set. Words that contradict each other stay."""
    original = " ".join(text.split())
    text = original.translate(_SUBSCRIPTS).replace("_", " ")
    fields: dict[str, Any] = {}
    for pattern in _REFERENCES:
        if found := pattern.search(text):
            field = "reference_co2" if found["gas"].upper() == "CO2" else "reference_o2"
            amount = float(found["amount"].replace(",", "."))
            # No gas can be corrected to air's oxygen or to no CO2.
            if amount < 20.9 if field == "reference_o2" else amount > 0:
                fields[field] = amount
                text = f"{text[: found.start()]}{found.groupdict().get('before', '')} {text[found.end() :]}"
            break
    if found := _TEMPERATURE.search(text):
        degrees, scale = float(found[1] or found[3]), (found[2] or found[4]).upper()
        fahrenheit = degrees if scale == "F" else degrees * 1.8 + 32
        if 32 <= fahrenheit <= 80:  # anything else is a stack temperature
            fields["standard_temp_f"] = fahrenheit
            text = text.replace(found[0], " ", 1)
    present = [word for word in _WORDS if word[0].search(text)]
    for pattern, field, value in present:
        if sum(other[1] == field for other in present) == 1:
            fields[field] = value
            text = pattern.sub(" ", text)
    text, species = builtin_pollutants().strip_as_species(text)
    if species:
        fields["as_species"] = species.name
    return (_close_gaps(text), fields) if fields else (original, fields)


def _close_gaps(text: str) -> str:
    text = re.sub(r"(?<=[(\[])[\s,;]+|[\s,;]+(?=[)\]])", "", text)
    text = re.sub(r"\s*,[\s,]*,", ",", re.sub(r"\(\)|\[\]", " ", text))
    return " ".join(text.split()).strip(" ,;-")
