"""Equations for a catch, from the fractions, blanks and congeners that the laboratory reports."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from transforms.field_data.definitions import read_data
from transforms.field_data.inputs import as_inputs, parts_of
from transforms.field_data.model import CONDENSABLE, FILTERABLE, Equation, Slip, Step
from transforms.field_data.reading.labels import word
from transforms.reading.labels.names import TEQ

if TYPE_CHECKING:
    from transforms.field_data.worksheet import Worked, Worksheet

# In mg. Method 29 lets a blank up to this be subtracted whole, and a larger one up to 5% of the sample.
# The front half's is for the usual filter of 82.6 mm.
_FRONT_BLANK, _BACK_BLANK, _MERCURY_BLANK = 0.01162, 0.001, 0.0006
_ALREADY_CORRECTED = re.compile(r"(?i)(?<!not )(?<!not been )blank[ -]corrected|net of (?:\w+ )?blanks?")


def blank_of_parts(step: Step, sheet: Worksheet) -> Iterator[Worked]:
    if step.analyte == CONDENSABLE and not step.part:
        parts = [
            found for part in ("organic", "inorganic") if (found := sheet.step("blank", step.run, CONDENSABLE, part))
        ]
        if parts:
            terms, inputs = as_inputs(parts)
            yield Equation(" + ".join(terms)), inputs


def catch(step: Step, sheet: Worksheet) -> Iterator[Worked]:
    parts = parts_of("fraction", step, sheet)
    if step.analyte == TEQ:
        yield from _toxic_equivalent(step, sheet)
    elif step.analyte in (FILTERABLE, CONDENSABLE):
        yield from _particulate(step, sheet, parts)
    elif len(parts) > 1 and all(each.ours for each in parts):
        yield from _metal(step, sheet, parts)
    strength = sheet.step("solution_strength", step.run, step.analyte)
    volume = sheet.step("solution_volume", step.run, part="caustic" if step.analyte == "Chlorine" else "")
    if strength and strength.ours and volume and volume.ours:
        yield Equation("{strength} * {volume} / 1000"), {"strength": strength, "volume": volume}


def _particulate(step: Step, sheet: Worksheet, parts: list[Step]) -> Iterator[Worked]:
    needed = {"filter", "rinse"} if step.analyte == FILTERABLE else {"organic", "inorganic"}
    if not needed <= {each.part for each in parts} or not all(each.ours for each in parts):
        return
    terms, inputs = as_inputs(parts)
    whole = " + ".join(terms)
    left_out = [
        Slip(f"the {part.part} was left out of the sum", " + ".join(other for other in terms if other != term))
        for term, part in zip(terms, parts, strict=True)
    ]
    blank = sheet.step("blank_correction", step.run, step.analyte)
    if blank is None or blank.ours is None or blank.is_nondetect:
        yield Equation(whole, slips=tuple(left_out)), inputs
        return
    slips = [
        *(Slip(slip.says, f"{slip.formula} - {{blank}}") for slip in left_out),
        *left_out,
        Slip("the blank was added to the catch, and not subtracted", f"{whole} + {{blank}}"),
        Slip("the blank was not subtracted", whole),
    ]
    if uncapped := sheet.step("blank", step.run, step.analyte):
        slips.append(
            Slip(
                "the whole blank was subtracted, though it is over the method's cap",
                f"{whole} - {{blank@{step.analyte}}}",
            )
        )
    yield Equation(f"{whole} - {{blank}}", slips=tuple(slips)), inputs | {"blank": blank}
    if not blank.printed or uncapped:
        yield Equation(whole, "to_confirm", assumes="no blank is subtracted, which the method allows"), inputs


def _metal(step: Step, sheet: Worksheet, parts: list[Step]) -> Iterator[Worked]:
    terms, inputs = as_inputs(parts)
    whole = " + ".join(terms)
    blanks = {each.part: each for each in parts_of("blank", step, sheet) if each.ours and not each.is_nondetect}
    of_parts = [
        (term, part, blanks[part.part])
        for term, part in zip(terms, parts, strict=True)
        if part.part in blanks and not part.is_nondetect
    ]
    names, taken = as_inputs([blank for _, _, blank in of_parts], "blank")
    if step.analyte == "Mercury":
        capped = [f"least({' + '.join(names)}, most({_MERCURY_BLANK}, 0.05 * ({whole})))"] if names else []
    else:
        caps = [_FRONT_BLANK if word("front").search(part.part) else _BACK_BLANK for _, part, _ in of_parts]
        capped = [
            f"least({name}, most({cap}, 0.05 * {term}))"
            for name, cap, (term, _, _) in zip(names, caps, of_parts, strict=True)
        ]
    assumes = "an undetected fraction counts at its limit" if any(each.is_nondetect for each in parts) else ""
    corrections = [" - ".join(["", *capped]), ""][:: -1 if _ALREADY_CORRECTED.search(sheet.words) else 1]
    slips = [
        Slip(f"the {part.part} was left out of the sum", f"{whole} - {term}{corrections[0]}")
        for term, part in zip(terms, parts, strict=True)
    ]
    slips += [Slip("the whole blank was subtracted, though it is over the method's cap", " - ".join([whole, *names]))]
    for order, correction in enumerate(dict.fromkeys(corrections)):
        used = inputs | (taken if correction else {})
        yield (
            Equation(
                whole + correction,
                "to_confirm" if order else "first",
                assumes=assumes,
                slips=tuple(slips) if used.keys() >= taken.keys() else (),
            ),
            used,
        )
        for share in (0, 0.5) if assumes else ():
            counted = [
                f"{share} * {term}" if part.is_nondetect else term for term, part in zip(terms, parts, strict=True)
            ]
            yield (
                Equation(
                    " + ".join(counted) + correction,
                    "to_confirm",
                    assumes=f"an undetected fraction counts at {share:g} of its limit",
                ),
                used,
            )


def _toxic_equivalent(step: Step, sheet: Worksheet) -> Iterator[Worked]:
    table = read_data("toxic_equivalents.toml")
    catches = {name: sheet.step("catch", step.run, name) for name in table["congeners"]}
    if not all(catches.values()):
        return
    found = {name: each for name, each in catches.items() if each and each.ours}
    terms, inputs = as_inputs(list(found.values()))
    named = _schemes_named(sheet)

    def total(column: int, share: float) -> str:
        weights = [
            table["congeners"][name][column] * (share if each.is_nondetect else 1) for name, each in found.items()
        ]
        return " + ".join(f"{weight:g} * {term}" for weight, term in zip(weights, terms, strict=True))

    for column, scheme in enumerate(table["schemes"]):
        if scheme in named or (not named and step.printed):
            slips = tuple(
                Slip(f"the factors (TEFs) of {other} were used for the TEQ", total(at, 0))
                for at, other in enumerate(table["schemes"])
                if other != scheme
            )
            use = "first" if named == [scheme] else "to_confirm"
            yield (
                Equation(
                    total(column, 0),
                    use,
                    assumes=f"factors of {scheme}; an undetected congener counts as zero",
                    slips=slips,
                ),
                inputs,
            )
            for share in (0.5, 1) if any(each.is_nondetect for each in found.values()) else ():
                yield (
                    Equation(
                        total(column, share),
                        "to_confirm",
                        assumes=f"factors of {scheme}; an undetected congener counts at {share:g} of its limit",
                    ),
                    inputs,
                )


def _schemes_named(sheet: Worksheet) -> list[str]:
    """By the document's words, else by the factors that it prints."""
    table = read_data("toxic_equivalents.toml")
    named = [scheme for scheme, words in table["schemes"].items() if re.search(words, sheet.words)]
    printed = {
        name: found[0].value.number for name in table["congeners"] if (found := sheet.all_of("toxic_equivalency", name))
    }
    fitting = [
        scheme
        for column, scheme in enumerate(table["schemes"])
        if printed and all(table["congeners"][name][column] == factor for name, factor in printed.items())
    ]
    return named if len(named) == 1 else fitting
