"""Results as records: a pollutant, a number, a unit and a detection state, with repeats set aside."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from transforms import frames
from transforms.columns import Array, Distinct, best_in_group, choose, constant, group, scatter, total
from transforms.contracts import step
from transforms.knowledge import Knowledge
from transforms.reading.source import REJECTED, cell_place
from transforms.records.cells import read_values, units_of
from transforms.records.combine import Combined
from transforms.records.detection import ABSENT, NONDETECTS, classify
from transforms.records.digits import true_rounding
from transforms.vocabulary.headers import RESULT_KINDS
from transforms.vocabulary.pollutants import PollutantMatch
from transforms.vocabulary.runs import AVERAGE
from transforms.vocabulary.units import Unit

NO_MEASUREMENT = "no measurement was reported"
REPEAT = "repeats a result read elsewhere in the file"
REJECTED_IN_REVIEW = "rejected in review"


@step(gives=frames.RESULTS)
def normalize_results(
    combined: Combined, tests: pd.DataFrame, knowledge: Knowledge
) -> tuple[pd.DataFrame, list[Unit | None]]:
    """From the files' entries: one record per result, and the units that their `unit_id` points to."""
    places = combined.places
    records = classify(read_values(combined.results, places), combined.layouts, places)
    parsed = units_of(records)
    texts = records["unit"].array[scatter(len(parsed.results), parsed.ids, np.arange(len(records)), 0)].tolist()
    parsed.results = [unit and _per_output(unit, text) for unit, text in zip(parsed.results, texts, strict=True)]
    units = list(dict.fromkeys(parsed.results))
    test = records["test"].to_numpy()
    is_rejected = records["text"].eq(REJECTED) | records["unit"].eq(REJECTED) | records["name"].eq(REJECTED)
    is_rejected |= tests["test_id"].eq(REJECTED).to_numpy()[test]
    skip = choose(records["detection"].eq(ABSENT).to_numpy(), NO_MEASUREMENT, records["skip"])
    cells = [records[name].to_numpy() for name in ("cell", "flag_cell", "limit_cell", "unit_cell", "name_cell")]
    doubtful_cell = places.first_doubtful(*cells, tests["doubtful_cell"].to_numpy()[test])
    # A cell that could not be read properly is held, even where its text looks like no measurement.
    skip = choose((doubtful_cell == cells[0]) & (doubtful_cell >= 0), records["skip"], skip)
    records = records.assign(
        unit_id=parsed.array(units.index, np.int32),
        unit_kind=parsed.text(lambda unit: unit.kind if unit and unit.kind in (*RESULT_KINDS, "mass") else ""),
        location=choose(records["location"].eq("inlet").to_numpy(), "inlet", "outlet"),
        is_average=records["run"].eq(AVERAGE),
        skip=choose(is_rejected.to_numpy(), REJECTED_IN_REVIEW, skip),
        doubtful_cell=doubtful_cell,
    )
    records = _with_pollutants(records, parsed, knowledge)
    records["method"] = _methods(records)
    records["series"] = group(test, records["pollutant"], records["method"], records["location"])[0]
    records["slot"] = group(records["series"], records["run"])[0]
    records["rounding"] = true_rounding(
        records["number"].to_numpy(),
        records["rounding"].to_numpy(),
        cell_place(cells[0])[0],
        *(records[name] for name in ("series", "unit_id", "is_average")),
    )
    return _without_repeats(records), units


def _per_output(unit: Unit, text: str) -> Unit:
    """Megawatt-hours are what a plant sends out, not the work of its shaft."""
    return replace(unit, electrical=True) if unit.kind == "per_work" and re.search(r"(?i)MW|megawatt", text) else unit


def _with_pollutants(records: pd.DataFrame, units: Distinct[Unit | None], knowledge: Knowledge) -> pd.DataFrame:
    pollutants, headers = knowledge.pollutants, knowledge.headers
    # "co" in ppm anywhere in the test is carbon monoxide in its other rows too.
    named, firsts = group(records["test"], records["name"])
    is_gas = (total(named, records["unit_kind"].eq("fraction").to_numpy(), len(firsts)) > 0)[named]

    def match(name: str, verdict: str, gas: bool, cas: str) -> PollutantMatch:
        bare = verdict or headers.pollutant_name(name) or name
        return pollutants.match(bare, gas or None, pollutants.restore_cas(cas, bare) or cas or None)

    def weight(species: str) -> float | None:
        found = pollutants.get(species) if species else None
        return found.molecular_weight if found else None

    matches = Distinct(match, records["name"], records["pollutant"], is_gas, records["cas"])
    species = units.text(lambda unit: unit and unit.as_species)
    as_weight, own_weight = (
        Distinct(weight, species).array(lambda found: found),
        matches.array(lambda found: found.pollutant and found.pollutant.molecular_weight),
    )
    records = records.assign(
        pollutant=matches.text(lambda found: found.name),
        cas=matches.text(lambda found: found.pollutant and found.pollutant.cas),
        name_doubt=matches.text(lambda found: found.doubt),
        molecular_weight=np.where(np.isnan(as_weight), own_weight, as_weight),
        as_species=choose(np.isnan(own_weight), species, ""),
    )
    is_metal = matches.mask(lambda found: found.pollutant and found.pollutant.group in ("metal", "element"))
    return records.assign(name_doubt=_cobalt_doubts(records, is_metal, is_gas))


def _cobalt_doubts(records: pd.DataFrame, is_metal: Array, is_gas: Array) -> pd.Categorical:
    """CO and Co differ only in case, which typists and spreadsheets change."""
    is_upper, is_title = (records["name"].eq(name).to_numpy() & ~is_gas for name in ("CO", "Co"))
    test, is_other = records["test"].to_numpy(), ~is_upper & ~is_title & records["skip"].eq("").to_numpy()
    metals, others = (total(test, is_other & mask, test.max() + 1)[test] for mask in (is_metal, ~is_metal))
    doubts = choose(
        is_title & (metals == 0),
        '"Co" was read as cobalt, but the test has no other metal. Write "CO" for carbon monoxide.',
        records["name_doubt"],
    )
    return choose(
        is_upper & (metals > 0) & (others == 0),
        '"CO" was read as carbon monoxide, but it stands among metals. Write "Co" for cobalt.',
        doubts,
    )


def _methods(records: pd.DataFrame) -> pd.Categorical:
    """A method given on one of a pollutant's rows holds for its others, if it is the only one."""
    methods = records["method"].array
    stated = np.flatnonzero(methods != "")
    if len(stated) in (0, len(records)):
        return methods
    ids, firsts = group(records["test"], records["pollutant"])
    stated = stated[group(ids[stated], methods[stated])[1]]
    row = scatter(len(firsts), ids[stated], stated, -1)[ids]
    is_only = np.bincount(ids[stated], minlength=len(firsts))[ids] == 1
    return choose(is_only, methods[row], methods)


def _without_repeats(records: pd.DataFrame) -> pd.DataFrame:
    """Of results for one run in one unit, keep the most precise if they agree. If they differ, mark them all."""
    live = np.flatnonzero(records["skip"].eq("").to_numpy())
    ids, firsts = group(records["slot"].to_numpy()[live], records["unit_id"].to_numpy()[live])
    if len(firsts) == len(live):
        return records.assign(rival=constant("", len(records)))
    amount, rounding, text = records["amount"].to_numpy(), records["rounding"].to_numpy(), records["text"].array
    is_nondetect, is_average = records["detection"].isin(NONDETECTS).to_numpy(), records["is_average"].to_numpy()
    best = live[best_in_group(ids, np.isnan(amount[live]), ~is_nondetect[live], rounding[live])]
    kept = scatter(len(firsts), ids[np.searchsorted(live, best)], best, 0)[ids]
    detection = records["detection"].array.codes
    # One table may average the rounded runs, and another the exact ones.
    slack = np.where(is_average[live], rounding[live] + rounding[kept], np.maximum(rounding[live], rounding[kept]))
    is_close = np.abs(amount[live] - amount[kept]) <= slack * (1 + 1e-9)
    # Another table may print a result with fewer digits; the same column may not.
    table, _, column = cell_place(records["cell"].to_numpy())
    is_same_column = (table[live] == table[kept]) & (column[live] == column[kept])
    is_close &= ~is_same_column | (amount[live] == amount[kept])
    # Another table may also leave out the "<".
    is_same_state = (detection[live] == detection[kept]) | (is_nondetect[kept] & (table[live] != table[kept]))
    agrees = (is_close | (text.codes[live] == text.codes[kept])) & is_same_state
    other = scatter(len(firsts), ids[~agrees], live[~agrees], -1)[ids]
    rival = scatter(len(records), live, np.where(agrees, other, kept), -1)
    is_repeat = scatter(len(records), live, agrees & (live != kept), False)
    return records.assign(skip=choose(is_repeat, REPEAT, records["skip"]), rival=choose(rival >= 0, text[rival], ""))
