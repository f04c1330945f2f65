"""The warehouse's factors beside published ones."""

from __future__ import annotations

import os
from pathlib import Path

import pandas as pd

from stackfactor.factors import Selection, derive_factors
from stackfactor.output.named_tables import Tables
from stackfactor.published import OTHER_POLLUTANT, load_library, published_factors
from stackfactor.settings import Settings
from stackfactor.user_input.files import knowledge_for

_PUBLISHED = (
    "published", "ratio", "marks", "source", "published_scc", "published_pollutant", "published_control", "quality",
    "as_published", "applies_to", "note", "reference",
)  # fmt: skip
_RENAMED = {"value": "published", **{name: f"published_{name}" for name in ("scc", "pollutant", "control")}}


def compare_factors(
    warehouse: str | os.PathLike[str],
    selection: Selection | None = None,
    webfire: str | os.PathLike[str] | None = None,
    settings: Settings | None = None,
) -> Tables:
    """`matches` has a row for each factor and published match, where `ratio` is ours ÷ theirs; `unmatched` the rest."""
    selection, settings = selection or Selection(), settings or Settings()
    knowledge = knowledge_for(Path(warehouse), settings)
    library = load_library(webfire, knowledge, settings)
    derived = derive_factors(Path(warehouse), selection)
    ours = derived.factors[["group", *derived.keys, "n", "qualifier", "mean", "unit"]]
    means = ours.set_index("group")["mean"]
    found = []
    for group, tests in derived.tests.groupby("group"):
        shared = {name: _shared(tests[name]) for name in ("source_type", "engine_family", "fuel", "control_device")}
        sccs = list(tests["scc"].unique()) if tests["scc"].notna().all() else []
        if not sccs and not shared["source_type"]:
            continue
        published = published_factors(
            tests["pollutant"].iloc[0],
            tests["unit"].iloc[0],
            shared["source_type"],
            shared["engine_family"],
            shared["fuel"],
            sccs,
            heating_value=selection.heating_value,
            fuel_consumption=selection.fuel_consumption,
            knowledge=knowledge,
            library=library,
        )
        for row in published.astype(object).where(published.notna(), None).to_dict("records"):
            marks = [row["marks"], "other control" if _differs(shared["control_device"], row["control"]) else None]
            is_like = row["value"] and OTHER_POLLUTANT not in (row["marks"] or "")
            found.append(
                {_RENAMED.get(name, name): value for name, value in row.items()}
                | {"group": group, "ratio": means[group] / row["value"] if is_like else None}
                | {"marks": ", ".join(filter(None, marks)) or None}
            )
    found.sort(key=lambda row: (row["group"], row["marks"] is not None))
    theirs = pd.DataFrame(found, columns=["group", *_PUBLISHED]).astype(
        {"group": int, "published": float, "ratio": float}
    )
    unmatched = ours[~ours["group"].isin(theirs["group"])]
    notes = list(derived.notes)
    if len(unmatched):
        hint = "" if webfire else " `--webfire FILE` adds WebFIRE's."
        notes.append(f"No published factor fits {len(unmatched)} of {len(ours)} factors: see `--show unmatched`.{hint}")
    return Tables({"matches": ours.merge(theirs, on="group"), "unmatched": unmatched.reset_index(drop=True)}, notes)


def _shared(values: pd.Series) -> str | None:
    return values.iloc[0] if values.notna().all() and values.nunique() == 1 else None


def _differs(ours: str | None, theirs: str | None) -> bool:
    """Where ours is not stated, only a controlled factor is set apart."""
    return theirs is not None and theirs != (ours or "None")
