"""The columns of the frames that pass between the steps of `batch`, each with its meaning.

Missing text is the empty text here, and becomes null only in the warehouse's tables. A column that ends in `cell` holds
cell IDs, with -1 for none. A row of another frame is named by its position.
"""

# Stands for the meaning under the same name in warehouse/dictionary/fields.toml.
IN_DICTIONARY = "See the field dictionary."


def _fields(*names: str) -> dict[str, str]:
    return dict.fromkeys(names, IN_DICTIONARY)


_FILE = {"file": "The file's position in the batch."}
_LAYOUT = {"layout": "The position of the layout that it was read by, in `Combined.layouts`."}

# One row per test, as `describe_tests` gives it.
DESCRIBED_TESTS = {
    **_FILE,
    **_LAYOUT,
    **_fields("test_key", "test_id", "report", "facility", "source_id", "site", "testing_firm", "test_date"),
    **_fields("source_type", "scc", "manufacturer", "model", "engine_family", "fuel", "control_device"),
    **_fields("reported_rating", "comments", "is_vendor_data", "is_suspect"),
    "mode": "The operating condition that tells it from other tests of the same ID.",
    "part": "Numbers the part of the file that it was read from.",
    "cell": "Where it is named.",
    "doubtful_cell": "Its cell, or that of a fact which sets its defaults, if the extractor doubts it.",
    "has_no_id": "1 if the document gives it no ID.",
    "is_listed": "1 if the file's table of tests lists it.",
    "is_unlisted": "Its layout requires that listing, and there is none.",
    "conflicting_fact": "The name of a fact that the document states in two ways.",
    "unread_date": "The text of a date that could not be read.",
    "stray_basis": "A basis that the document states, and that could not be tied to a result.",
    "stray_multiplier": "Likewise, a multiplier.",
    "doubt": "The reader's warning about it.",
    "remark": "The reader's remark on it.",
    "reference_o2": "The percent O2 to correct to: the user's, else the usual one for its source type.",
}
TESTS = {**DESCRIBED_TESTS, **_fields("rated_hp", "load_percent")}

# One row per group of records that share their conditions.
SETS = {
    **_FILE,
    **_fields("location"),
    "test": "The row of its test.",
    "set": "The reader's number for the source rows that share their conditions.",
    "run": "The run's label, or a mark for an average or for the whole test.",
}

# What a result and a condition both have.
_FIGURE = {
    **SETS,
    "cell": "Where the figure stands.",
    "text": "The cell's text, after any correction.",
    "label": "The heading of its row or column.",
    "unit": "The unit as reported.",
    "unit_cell": "Where the unit stands.",
    "unit_kind": "What the unit measures, such as `mass_rate`; empty if that is not known.",
    "kind": "How the text reads, such as `number`, `below`, `absent` or `unreadable`.",
    "number": "The number in the text.",
    "likely": "What an unreadable text probably says.",
    "cell_flag": "A flag in the cell itself.",
    "doubtful_cell": "The first cell that it rests on and that the extractor doubts.",
}

# One row per condition that a file states.
STATED = {
    **_FIGURE,
    "field": "Which condition it is, by its name in the field dictionary.",
    "value": "The number in the condition's standard unit; null if it or its unit cannot be read.",
    "rounding": "Half the last significant digit, in that unit.",
    "is_number": "The text is a number.",
    "is_unit_known": "The unit is one that this condition can have.",
    "basis": "Wet or dry, if the unit says.",
    "gas_state": "Standard, normal or actual, if the unit says.",
    "heating_basis": "Higher or lower, if the unit says.",
    "per": "What a process rate counts, such as tons.",
    "own_standard_f": "A standard temperature that the unit names, in °F.",
    "own_reference_o2": "A percent O2 that the unit is corrected to.",
    "preference": "Of two statements of one condition, the lower is used.",
    "in_row": "It stands in the same row as its results.",
    "shared": "1 if results in other tables of the test may use it.",
}

# One row per set and condition that applies to it.
CONDITIONS = {
    **STATED,
    "condition_set": "The row of the set.",
    "is_test_wide": "It varies between runs, and the document gives one figure for all of them.",
    "is_from_elsewhere": "Each sampling train measures its own, and this one is from another table.",
    "is_outlets": "The set is an inlet's, and takes a figure that names no location.",
    "rival": "The text of a statement that contradicts it.",
    "input_bit": "The condition's bit in a record's `input_bits`.",
}

# One row per reported result, as `normalize_results` gives it.
RESULTS = {
    **_FIGURE,
    **_LAYOUT,
    **_fields("pollutant", "method", "cas", "flag", "detection", "detection_limit"),
    "name": "The pollutant as reported.",
    "name_cell": "Where that name stands.",
    "name_doubt": "Why the name may have been taken for the wrong pollutant.",
    "molecular_weight": "That of the species that the unit names, else the pollutant's own.",
    "as_species": "The species that the unit names, for a pollutant with no weight of its own.",
    "unit_id": "The unit's position in the batch's list of units.",
    "amount": "The number in the reported unit; for a non-detect, its whole limit.",
    "rounding": "Half the last significant digit, in that unit.",
    "flag_cell": "Where the flag stands.",
    "unknown_flag": "A flag whose meaning is not known.",
    "limit": "The text of the detection limit.",
    "limit_unit": "Its unit as reported.",
    "limit_cell": "Where it stands, if the result needs it.",
    "is_limit_readable": "False if the result needs that text and it cannot be read.",
    "is_average": "It stands for the whole test.",
    "series": "Numbers one pollutant by one method at one location of one test.",
    "slot": "Numbers one run, or the average, of a series. Its records differ in unit or table.",
    "skip": "Why it is set aside, such as for repeating another.",
    "rival": "The text of another result for the same slot and unit that differs from it.",
}

# The same rows after `prepare`, with the columns in the order in which they are added.
PREPARED_RECORDS = {
    **RESULTS,
    "condition_set": "The row of its set.",
    "scale": "Converts `amount` to the base unit of its kind.",
    "is_rack": "Its test states a volume loaded or vented, as a loading rack's does.",
    "is_catch": "It is the mass that a sampling train caught.",
    "is_overruled": "The run's other figures outvote it, so it gives no value.",
    "contradicted_by": "The row of a record that contradicts it, where neither wins; else -1.",
    "is_kept": "The printed figure is the value, though we could work one out.",
    "our_figure": "For such a record, what we work out, in the reported unit.",
    "kept_excess_percent": "How far the two differ beyond rounding; null if that is no cause for alarm.",
    "outvoted_by": "For a concentration that two printed figures contradict, the row of one; else -1.",
    "input_bits": "One bit for each condition that any of its factors depends on.",
}

# And after `derive`.
RECORDS = {
    **PREPARED_RECORDS,
    "is_held": "The gate put it in quarantine.",
    "is_scanned": "It was read from a scan.",
    "ground": "What bears the printed figure out, as numbered in factors/support.py.",
    "checked_inputs": "For a scanned figure, the conditions that lead from it to another printed one.",
}

# The rest come as one frame per unit, but for the last. One row per way from a record to a factor in that unit:
ROUTES = {
    **_fields("value"),
    "record": "The row of the record.",
    "error": "How far rounding in the inputs can move the value.",
    "trail": "Numbers the equations, inputs and assumptions used; see factors/traced.py.",
    "rank": "The lowest wins, as numbered in factors/routes.py.",
    "is_own": "It is the record's own figure, merely converted.",
}

# One row per slot: its winning route.
RUNS = {
    **ROUTES,
    **_fields("value_at_limit", "is_nondetect"),
    **{name: RECORDS[name] for name in ("slot", "series", "is_held", "is_average")},
}

# One row per series, as `average_runs` gives it. `with_grounds` adds `ground`.
MEANS = {
    **_fields("value", "value_at_limit", "n_averaged"),
    **{name: RUNS[name] for name in ("series", "error", "trail")},
    "record": "The row of the first record that it uses.",
    "has_runs": "It comes from runs, not from the reported average.",
    "is_held": "A held record leaves it without a value.",
    "summary": "The trail of the last step, from the runs to the test.",
}

# One row per series that has no value in the unit for want of an input.
MISSING = {**_fields("reason"), "record": "The row of the record that came nearest to one."}

# One row per outlet series whose pollutant was also measured at the inlet.
EFFICIENCIES = {
    **_fields("percent", "inlet_value", "outlet_value", "unit", "equation", "reason"),
    "record": "The row of a record of the outlet.",
    "series": "The outlet's series.",
    "has_same_runs": "Both ends have values for the same runs, or one end is held.",
}
