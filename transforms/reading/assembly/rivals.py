"""Where a test has several figures for one thing: which to keep."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import replace
from itertools import combinations

from transforms.reading.assembly.evidence import Test
from transforms.reading.assembly.matching import SUPPORTING
from transforms.reading.assembly.parts import Part, Series
from transforms.reading.cues import word
from transforms.reading.labels.measures import CONCENTRATIONS
from transforms.reading.labels.names import family_of
from transforms.reading.proof.comparison import AGREE, DIFFER, compare, paired_runs, sort_of
from transforms.vocabulary.units import Unit

REPEAT = "repeats a result read elsewhere in the file"
RIVAL = "another figure for the same result is used"
CATCH = "a sample's catch, where the results themselves are printed"
CATCH_ALONE = "a sample's catch, with no standard sample volume to divide it by"
NO_UNIT = "its unit is not known, and other figures give this result"
ANALYSIS = "a single figure in an appendix, of something that no run gives"
IN_CONFLICT = "a copy, in other units, of a result that the file gives two different values for"
SHARE_OF_SAMPLE = "a fraction of the sample, where the whole is given"


def preference(series: Series) -> int:
    words = series.measure.variant
    return bool(word("preferred").search(words)) - bool(word("demoted").search(words))


def drop_rivals_within(part: Part) -> None:
    """A table may give one result as raw and as corrected, or by two ways of working it out."""
    slots: dict[tuple[object, ...], list[Series]] = defaultdict(list)
    for series in part.results:
        scale = unit.scale if (unit := series.measure.parsed) else 0
        slots[series.measure.pollutant, sort_of(series), scale].append(series)
    for alike in slots.values():
        best, *others = sorted(alike, key=lambda each: (-preference(each), bool(each.measure.variant)))
        for other in others:
            is_told_apart = (other.measure.variant, other.measure.basis, other.measure.method) != (
                best.measure.variant,
                best.measure.basis,
                best.measure.method,
            )
            if is_told_apart and (shared := set(other.texts) & set(best.texts)):
                other.skip(RIVAL, shared | {""})


def settle_results(test: Test) -> None:
    _pair_inlet_runs(test)
    _unify_names(test)
    _drop_repeats(test)
    _drop_copies_of_conflicts(test)
    _drop_analyses(test)
    _name_european_total(test)
    by_pollutant: dict[tuple[str, bool], list[Series]] = defaultdict(list)
    for series in test.results:
        by_pollutant[series.measure.pollutant, series.measure.location == "inlet"].append(series)
    is_rack = any(each.measure.field == "liquid_loaded_ft3" for each in test.conditions)
    for (pollutant, is_inlet), found in by_pollutant.items():
        _settle_pollutant(found, is_rack)
        whole, _, aside = pollutant.partition(" (")
        if (
            (whole, is_inlet) in by_pollutant
            and family_of(whole) != "PM"
            and any(word(kind).search(aside) for kind in ("filterable", "condensable", "part_of_catch"))
        ):
            for series in found:
                series.skip(SHARE_OF_SAMPLE)
    has_results = any(each.measure.kind not in ("", "mass") for each in test.results)
    has_volume = any(
        each.measure.field == "sample_volume_dscf" and is_standard_volume(each.measure.parsed)
        for each in test.conditions
    )
    for series in [each for each in test.results if not each.measure.unit or each.measure.kind == "mass"]:
        is_of_a_known_family = any(
            family_of(series.measure.pollutant) == family_of(other.measure.pollutant)
            and other.measure.kind not in ("", "mass")
            for other in test.results
        )
        is_of_a_stray_table = (
            has_results
            and not any(each.measure.kind for each in test.results if each.figures is series.figures)
            and (series.figures.table.is_in_appendix or len(series.runs) < 2)
        )
        covered = {
            run
            for each in test.results
            if each.measure.kind and each.measure.pollutant == series.measure.pollutant
            for run in each.runs
        }
        is_lost_run = (
            bool(covered and series.runs)
            and not covered & set(series.runs)
            and any(each.figures is series.figures and each.is_rate for each in test.results)
        )
        if not series.measure.unit and not is_lost_run and (is_of_a_known_family or is_of_a_stray_table):
            series.skip(NO_UNIT)
        if (
            series.measure.kind == "mass"
            and not is_rack
            and (
                is_of_a_known_family
                or not has_volume
                or not series.measure.is_known
                or (has_results and series.figures.table.is_in_appendix)
            )
        ):
            series.skip(CATCH if has_volume or is_of_a_known_family else CATCH_ALONE)


def is_standard_volume(unit: Unit | None) -> bool:
    """Dry and at standard conditions, unlike a gas meter's reading."""
    return unit is not None and unit.gas_state in ("standard", "normal") and unit.basis != "wet"


def _settle_pollutant(found: list[Series], is_rack: bool) -> None:
    usable = [each for each in found if each.measure.kind not in ("", "mass")]
    species = next((unit.as_species for each in usable if each.is_rate and (unit := each.measure.parsed)), None)
    methods = [each.measure.method for each in found if each.measure.method]
    for series in found:
        unit = series.measure.parsed
        if usable and not unit:
            series.skip(
                NO_UNIT,
                {run for each in usable for run in each.texts} | {""}
                if series.runs and any(each.runs for each in usable)
                else None,
            )
        elif species and unit and unit.as_species not in (None, species):
            series.skip(RIVAL)
        elif methods and series.measure.method != methods[0]:
            series.become(replace(series.measure, method=methods[0]))


def _pair_inlet_runs(test: Test) -> None:
    """An inlet's table may call "I-1" the run that the outlet's calls "O-1"."""
    outlets = [list(each.runs) for each in test.results if each.runs and each.measure.location != "inlet"]
    for part in test.parts if outlets else ():
        if (
            part.results
            and all(each.measure.location == "inlet" for each in part.results)
            and not any(set(part.runs) & set(runs) for runs in outlets)
        ):
            names = paired_runs(outlets[0], part.runs)
            for series in part.series:
                series.rename_runs(names)


def _unify_names(test: Test) -> None:
    """A summary's "Particulate" is the detailed table's "Filterable PM"."""
    by_name: dict[str, list[Series]] = defaultdict(list)
    for series in test.results:
        by_name[series.measure.pollutant].append(series)
    names = list(by_name)
    for name in reversed(names):
        own = by_name[name]
        tables = {each.figures for each in own}
        kin = [other for other in names if other != name and by_name[other] and family_of(other) == family_of(name)]
        is_vague = name == "PM" or family_of(name) in ("VOC", "SO2")
        is_loose = is_vague or not any(each.runs for each in own)
        kin = [
            other
            for other in kin
            if not (
                family_of(name) == "VOC"
                and tables & {each.figures for each in by_name[other]}
                and any(each.measure.kind in CONCENTRATIONS for each in by_name[other])
            )
        ]
        verdicts = {
            other: {
                compare(first, replace(second, measure=replace(second.measure, pollutant=name)))
                for first in own
                for second in by_name[other]
            }
            for other in kin
        }
        apart = [
            other
            for other in kin
            if not tables & {each.figures for each in by_name[other] if each.measure.kind != "mass"}
        ]
        same = [other for other in apart if AGREE in verdicts[other] and DIFFER not in verdicts[other]]
        is_partial = (
            all(each.measure.kind for each in own)
            and not any(each.is_rate and (each.runs or not apart) for each in own)
            and is_vague
        )
        open_kin = [
            other
            for other in kin
            if not verdicts[other] - {0}
            and any(each.is_rate for each in by_name[other])
            and (other == "Filterable PM" or len(kin) == 1)
            and other != "Condensable PM"
        ]
        if is_loose and (target := next(iter(same or (open_kin if is_partial else [])), None)):
            for series in own:
                series.become(replace(series.measure, pollutant=target))
            by_name[target] += own
            by_name[name] = []


def _drop_copies_of_conflicts(test: Test) -> None:
    """The gate holds two figures that differ for one run. Their copies in other units must not load in their place."""
    alike: dict[tuple[object, ...], list[Series]] = defaultdict(list)
    for series in test.results:
        alike[series.measure.pollutant, sort_of(series)].append(series)
    for found in alike.values():
        for one, other in combinations(found, 2):
            if (
                one.runs
                and one.measure.unit == other.measure.unit
                and one.runs.keys() == other.runs.keys()
                and compare(one, other) == DIFFER
            ):
                for copy in (each for each in found if each.measure.unit != one.measure.unit):
                    copy.skip(IN_CONFLICT)


def _drop_analyses(test: Test) -> None:
    """An appendix's single figure that the report's runs do not give is an analysis of fuel, or a maker's figure."""
    by_run = [each for each in test.results if len(each.runs) > 1]
    in_appendix = [each for each in test.results if each.figures.table.is_in_appendix]
    for series in in_appendix if any(each.is_rate for each in by_run) else ():
        is_alone = not any(
            len(other.runs) > 1 or other.figures is not series.figures
            for other in test.results
            if other.measure.pollutant == series.measure.pollutant
        )
        table = series.figures.table
        is_unclaimed = not series.runs and not re.search(
            r"(?i)result|measured|average|mean|summary", f"{table.title} {table.header}"
        )
        if is_unclaimed or (is_alone and series.measure.kind != "mass_rate"):
            series.skip(ANALYSIS)


def _name_european_total(test: Test) -> None:
    """In mg/m³ and with no fraction beside it, "total particulate matter" is all sizes on the filter, and no more."""
    particulate = [each for each in test.results if family_of(each.measure.pollutant) == "PM"]
    is_metric = any(re.search(r"mg/N?m[3³]", each.measure.unit) for each in particulate)
    if is_metric and not any(each.measure.pollutant.startswith(("Filterable", "Condensable")) for each in particulate):
        for series in (each for each in particulate if each.measure.pollutant == "Total PM"):
            series.become(replace(series.measure, pollutant="PM"))


def _drop_repeats(test: Test) -> None:
    """A later table that gives the same runs again, in the same units or in metric ones, is not read twice."""
    earlier: list[Series] = []
    for part in test.parts:
        own = part.results
        for series in own:
            same = [
                each
                for each in earlier
                if each.is_live
                and (each.measure.pollutant, each.measure.location == "inlet")
                == (series.measure.pollutant, series.measure.location == "inlet")
            ]
            if with_runs := next((each for each in same if each.runs), None):
                series.rename_runs(paired_runs(list(with_runs.runs), list(series.runs)))
            twins = [each for each in same if sort_of(each) == sort_of(series)]
            shared = {run for each in twins for run in each.texts} & set(series.texts)
            verdicts = {compare(series, each) for each in twins}
            is_concentration = series.measure.kind in CONCENTRATIONS
            if not same and any(_is_copy(series, each) for each in earlier):
                series.skip(REPEAT)
            elif twins and AGREE in verdicts:
                series.skip(REPEAT, shared | {""} if shared else set())
            elif twins and (is_concentration or DIFFER not in verdicts) and not _is_same_listing(series, twins[0]):
                series.skip(
                    SUPPORTING, None if DIFFER in verdicts and not series.runs else shared | {""} if shared else set()
                )
            elif (
                is_concentration
                and any(each.is_rate and each.runs for each in same)
                and (part.figures.table.is_in_appendix or part.is_prose)
            ):
                series.skip(SUPPORTING)
        earlier += own


def _is_copy(series: Series, other: Series) -> bool:
    """Run after run the same digits as another table's: one result under two names."""
    texts = {run: series.texts[run] for run, reading in series.runs.items() if reading.kind == "number"}
    is_telling = len(set(texts.values())) > 2 and family_of(series.measure.pollutant) != family_of(
        other.measure.pollutant
    )
    return (
        is_telling
        and sort_of(series) == sort_of(other)
        and all(other.texts.get(run) == text for run, text in texts.items())
    )


def _is_same_listing(first: Series, second: Series) -> bool:
    return (
        first.figures.table.header == second.figures.table.header
        and first.figures.shape.one("test_id", "facility") is not None
    )
