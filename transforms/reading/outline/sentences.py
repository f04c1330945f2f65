"""Results given in sentences, set under each other as a table of label, value and unit."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from transforms.reading.cues import cues, word
from transforms.reading.facts.phrases import Sentence, fact_word
from transforms.reading.facts.prose import first_day
from transforms.reading.labels.cells import DATE, NUMBER
from transforms.reading.labels.facets import split_facets
from transforms.reading.labels.names import family_of, find_pollutant, fraction_of, with_fraction
from transforms.reading.labels.runs import split_named_run
from transforms.reading.labels.tags import location_of
from transforms.reading.labels.units import find_unit
from transforms.reading.outline.pairs import Pair
from transforms.vocabulary.dates import parse_date
from transforms.vocabulary.headers import RESULT_KINDS, Headers
from transforms.vocabulary.units import parse_unit, strip_basis

_ONE = rf"(?:less than |below |< ?)?{NUMBER}"
_LIST = re.compile(
    rf"(?<![\w.@/#-]){_ONE}(?:(?:, and |, | and ){_ONE})*(?![\w/]|\.\d)|(?<![\w.@/#-]){NUMBER}(?=[a-z]{{2}})"
)
_BASIS = re.compile(
    r"(?i)(?:[ ,(]*(?:dry|wet|(?:on a )?(?:dry|wet) basis|as (?:NO2|propane|methane|carbon|hexane)|"
    r"(?:@|at|corrected to) ?\d+(?:\.\d)? ?(?:%|percent) ?(?:C?O2|oxygen))\)?)*"
)
_NOT_MEASURED = ("limit", "expected", "published", "earlier", "monitor", "detection_limit")
_ABOUT_A_LIMIT = re.compile(
    r"(?i)\b(?:allows?|permits|limits|limited to|recall|requires?|may not|shall|must|not exceed|standard of|"
    r"(?:under|below|within|above|exceeds?) the|versus|against|rated|rating|capacity|density|would|will)\b"
)
_RESUMES = re.compile(r"(?i)\b(?:averaged?|was|were|measured|emitted|found|result\w*|came|ran|gave|showed)\b")
_INTERRUPTED = re.compile(
    r"(?i)((?:milli|kilo)?grams?|pounds?|lbs?|mg|kg) (?:of )?((?:(?!per )[A-Za-z][\w-]* ){1,4})per (\w+(?:-\w+)?"
    r"(?: Btu)?)"
)
_OF_THE_TESTER = re.compile(
    r"(?i)^(?:the )?(?:tester|consultant|contractor|company|test firm)(?:['’]s)?(?: \w+){0,2} "
    r"(?:reported|calculated|gave|shows?|states?|was)\b"
)
# In capitals, the end of a firm's name looks like carbon monoxide.
_COMPANY = re.compile(r"(?<=[A-Z&]{3} )(?<!AND )(?<!FOR )CO\.")
_MOST_DAYS_OF_A_TEST = 14
_EQUATION = re.compile(r"=.*(?: [x×*/] |=)")
_YEAR = re.compile(
    r"(?<![\w.,/-])(19[6-9]\d|20[0-4]\d)(?![\w/-]|[.,]\d| ?(?:b?hp|rpm|lb|pounds|d?scf|kW|ppm|°|gal|F\b))"
)
_CONDITIONS = {"gas_flow": "Stack flow", "power": "Engine load", "heat_rate": "Heat input", "mass_rate": "Process rate"}


class _Amount(NamedTuple):
    numbers: list[str]
    unit: str
    start: int
    end: int
    # The words within its unit, as in "mg of organic compounds per liter".
    inside: str = ""


def pairs_in(sentences: Sequence[Sentence], headers: Headers) -> list[Pair]:
    """Each figure that the sentences give as measured, labelled with its pollutant, source, place and run."""
    pairs: list[Pair] = []
    pollutant, facets = "", ""
    # The pollutants of the last sentence that had figures: "the figures were 1.1 and 2.2" follows their order.
    in_order: list[str] = []
    tested = next(
        (
            day
            for each in sentences
            if fact_word("tested_on").search(each.text) and not cues("roles")["earlier"].search(each.text)
            for day in _days_in(each.text)
        ),
        None,
    )
    latest = max(
        (int(year) for each in sentences for found in DATE.finditer(each.text) for year in _YEAR.findall(found[0])),
        default=0,
    )
    for sentence in (each for each in sentences if not _EQUATION.search(each.text)):
        text, position, is_limit = DATE.sub(lambda found: " " * len(found[0]), sentence.text), 0, False
        amounts = list(_amounts(text))
        is_earlier = bool(cues("roles")["earlier"].search(text)) or _is_of_another_time(sentence.text, tested, latest)
        spoken_of: list[str] = []
        whose = "as reported" if _OF_THE_TESTER.search(text) else ""
        for number, amount in enumerate(amounts):
            before = text[position : amount.start]
            after = text[amount.end : amounts[number + 1].start if number + 1 < len(amounts) else None]
            is_limit = _is_limit(before, after, is_limit)
            named = pollutants_in(f"{before} {amount.inside}", headers) or _fraction_in(before, pollutant)
            if (
                not named
                and len(amount.numbers) == len(known := list(dict.fromkeys(spoken_of or in_order))) > 1
                and not re.search(r"(?i)\bruns?\b", text)
            ):
                named = known
            trailing = re.match(r" (?:of|for) ((?:[\w.]+ ?){1,3})", after) or re.match(
                r" (?!and|or|while|with|at|but)([\w.]+)", after
            )
            following = pollutants_in(trailing[1], headers)[:1] if trailing else []
            pollutant = (following or named or [pollutant])[-1]
            spoken_of += following or named
            own = re.match(r"\)? (?:for|on|at|from|in|during|with) [^,;]*?(?=,|;| and |$)", after)
            tail = (
                own[0] if own and (split_facets(own[0])[0] or location_of(own[0]) or split_named_run(own[0])[1]) else ""
            )
            facets = (
                " ".join(dict.fromkeys(facet.words for facet in split_facets(tail)[0] or split_facets(before)[0]))
                or facets
            )
            position = amount.end + max(len(tail), trailing.end() if trailing and following else 0)
            unit = parse_unit(amount.unit)
            if is_limit or is_earlier or unit is None:
                continue
            run = split_named_run(tail)[1] or split_named_run(before)[1]
            place = location_of(tail) or location_of(before)
            where = f"{whose} {facets} {place} {f'Run {run}' if run and len(amount.numbers) == 1 else ''}"
            is_process = (
                unit.kind == "mass_rate"
                and not named
                and not following
                and (word("not_emission").search(before + after[:25]) or "ton" in amount.unit)
            )
            if unit.kind in RESULT_KINDS and not is_process and not unit.is_percent and pollutant:
                yield_for = named if len(named) == len(amount.numbers) > 1 else [pollutant] * len(amount.numbers)
                pairs += _listed(amount, yield_for, where, len(set(yield_for)) == 1, sentence.cell)
            elif (
                unit.kind in _CONDITIONS
                and (unit.kind != "gas_flow" or unit.basis == "dry")
                and (is_process or unit.kind != "mass_rate")
                and not re.search(
                    r"(?i)steam|\ban? $", before[-30:] + after[:12] if unit.kind == "mass_rate" else before
                )
            ):
                pairs += _listed(amount, [_CONDITIONS[unit.kind]] * len(amount.numbers), where, True, sentence.cell)
        in_order = spoken_of or in_order
        if not amounts:
            named = pollutants_in(_COMPANY.sub(" ", text), headers)
            pollutant = named[0] if len(set(named)) == 1 else "" if named else pollutant
            facets = (
                " ".join(dict.fromkeys(facet.words for facet in found))
                if len(found := split_facets(text)[0]) == 1
                else facets
            )
    return pairs


def _days_in(text: str) -> list[date]:
    return [day for found in DATE.finditer(text) if (day := parse_date(first_day(found[0]), False))]


def _is_of_another_time(text: str, tested: date | None, latest_year: int) -> bool:
    """A year alone recalls another test. So does a day well before the first that is given for this one."""
    days = _days_in(text)
    is_before = tested is not None and bool(days) and (tested - max(days)).days > _MOST_DAYS_OF_A_TEST
    return is_before or any(int(year) != latest_year for year in _YEAR.findall(DATE.sub(" ", text)))


def _fraction_in(text: str, pollutant: str) -> list[str]:
    """After particulate, "condensables" or "a total" alone names its fraction."""
    fraction = fraction_of(text)[0]
    return (
        [with_fraction("PM", fraction)]
        if fraction and (family_of(pollutant) == "PM" or "condens" in text.lower())
        else []
    )


def _listed(amount: _Amount, names: list[str], where: str, are_runs: bool, cell: int) -> list[Pair]:
    numbers = [re.sub(r"less than |below ", "<", each) for each in amount.numbers]
    runs = [f"Run {at}" if are_runs and len(numbers) > 1 else "" for at in range(1, len(numbers) + 1)]
    return [
        Pair(" ".join(f"{name} {where} {run}".split()), number, amount.unit, cell)
        for name, number, run in zip(names, numbers, runs, strict=True)
    ]


def _amounts(text: str) -> Iterator[_Amount]:
    position = 0
    while found := _LIST.search(text, position):
        rest = text[found.end() :].lstrip()
        if (split := _INTERRUPTED.match(rest)) and parse_unit(whole := f"{split[1]} per {split[3]}"):
            position = len(text) - len(rest) + split.end()
            yield _Amount(re.split(r", and |, | and ", found[0].rstrip(",")), whole, found.start(), position, split[2])
            continue
        unit = (
            find_unit(re.sub(r"\.(?= [A-Z]|$)", " ", rest[:70]), follows_number=True).unit
            if rest[:1].isalpha() or rest[:1] in "µ%"
            else ""
        )
        unit, position = (
            re.sub(r"(?i) (?:standard|normal|actual)$", "", unit.strip() if "(" in unit else unit.strip(" )")),
            found.end(),
        )
        if unit and (unit not in ("in", "min", "hour", "day", "year")):
            end = len(text) - len(rest) + len(unit)
            basis = _BASIS.match(text, end)
            position = basis.end() if basis else end
            stated = f"{unit} {text[end:position].strip(' ,()')}".strip()
            numbers = re.split(r", and |, | and ", found[0].rstrip(","))
            yield _Amount(numbers, stated if parse_unit(stated) else unit, found.start(), position)


def _is_limit(before: str, after: str, was_limit: bool) -> bool:
    """Whether the words around a figure make it a limit. One that follows a limit with no verb between is one too."""
    clause = re.split(r"[;)]|\. ", before)[-1]
    cue = max(
        (
            found.end()
            for pattern in (*(cues("roles")[name] for name in _NOT_MEASURED), _ABOUT_A_LIMIT)
            for found in pattern.finditer(clause)
        ),
        default=-1,
    )
    verb = max((found.start() for found in _RESUMES.finditer(clause)), default=-1)
    is_named_after = re.match(
        r"(?i)(?: (?:of |for )?[\w-]+){0,2}? (?:is |are )?(?:limit|allow|permit|standard|guarantee|maximum)", after
    ) and not re.match(r"(?i) (?:and|against|with|versus|compared|under|below|within|which)", after)
    is_stated_limit = cue >= 0 and (
        verb < cue or (verb - cue < 25 and not re.search(r"(?i),|\b(?:and|but|while)\b", clause[cue:verb]))
    )
    return bool(
        is_stated_limit
        or is_named_after
        or (was_limit and verb < 0 and ")" not in before and not re.search(r"(?i), (?:and )?\w", before))
    )


def pollutants_in(text: str, headers: Headers) -> list[str]:
    """In the order in which the text names them."""
    found = []
    for phrase in re.split(r",|;| and (?!furans)", strip_basis(text)[0]):
        name = find_pollutant(phrase, headers.pollutants, None).pollutant
        # "Carbon beds" and "sulfur in the coal" are no emissions.
        if (
            name
            and (listed := headers.pollutants.get(name))
            and listed.group not in ("element", "carbon")
            and name not in ("Propane", "Butane")
        ):
            found.append(with_fraction(name, fraction_of(phrase)[0]) if name.startswith("PM") else name)
    return found
