"""The drop-down lists that say what one row or column holds."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import streamlit as st

from stackfactor.dashboard.display import notice
from stackfactor.mending import HOLDS, RUN_CHOICES, Choice, doubt_about_name, needs, unit_choices
from stackfactor.mending.choices import AVERAGE_RUN

LOCATIONS = ("outlet", "inlet")
_LIST_PIXELS, _NARROW_LIST_PIXELS = {"unit": 150, "pollutant": 120}, 105


def pick(label: str, options: Sequence[str], first: str, key: str, **more: Any) -> str:
    """A list that may be left empty, and takes other texts too. Streamlit shows its options as plain text."""
    listed = list(dict.fromkeys(filter(None, [*options, first])))
    more = {"accept_new_options": True, "placeholder": "Not stated"} | more
    return st.selectbox(label, listed, listed.index(first) if first else None, key=key, **more) or ""


def warn_of_new_name(warehouse: Path, name: str, listed: Iterable[str]) -> None:
    if doubt := doubt_about_name(warehouse, name, listed):
        notice("warn", doubt)


class LineLists:
    """Runs and pollutants are in the first list with all else, which saves a list for most rows and columns."""

    def __init__(self, warehouse: Path, pollutants: Sequence[str], in_full: bool) -> None:
        self.warehouse, self.pollutants, self.in_full = warehouse, pollutants, in_full
        self.choices = {words: Choice(holds) for holds, words in HOLDS.items()}
        self.choices |= {_run_in_words(run): Choice("values", run=run) for run in RUN_CHOICES if run}
        self.choices |= {name: Choice("result", name) for name in pollutants if name not in self.choices}

    def choose(self, place: str, first: Choice, key: str) -> Choice:
        """`place` is such as "Column 3"; `first` is what the lists start from."""
        unlabelled = {"label_visibility": "collapsed"}
        with st.container(horizontal=True, gap="xsmall"):
            words = pick(f"{place} holds", list(self.choices), _in_words(first), f"{place}-{key}", **unlabelled)
            choice = self._meaning(words, first)
            asked = [name for name in needs(choice.holds) if not getattr(choice, name)]
            if not self.in_full and choice != Choice("values"):
                asked = [name for name in asked if name in ("pollutant", "unit")]
            for name in asked:
                options = self.pollutants if name == "pollutant" else _options(name, choice.holds)
                # A unit that was guessed for one quantity must not pass to another.
                is_stale = name == "pollutant" or (name == "unit" and choice.holds != first.holds)
                text = pick(
                    f"{place} {name}",
                    options,
                    "" if is_stale else getattr(first, name),
                    f"{place}-{name}-{choice.holds}-{key}",
                    placeholder=name.title(),
                    accept_new_options=name != "location",
                    width=_LIST_PIXELS.get(name, _NARROW_LIST_PIXELS),
                    **unlabelled,
                )
                choice = replace(choice, **{name: text})
        warn_of_new_name(self.warehouse, choice.pollutant, self.pollutants if words in self.choices else self.choices)
        return choice

    def _meaning(self, words: str, first: Choice) -> Choice:
        """A name that is not listed is a pollutant's, unless it is the guessed run's."""
        if words in self.choices:
            return self.choices[words]
        if first.holds == "values" and words == _in_words(first):
            return Choice("values", run=first.run)
        return Choice("result", words) if words else Choice("ignore")


def _options(name: str, holds: str) -> Sequence[str]:
    return unit_choices(holds) if name == "unit" else {"run": RUN_CHOICES, "location": LOCATIONS}.get(name, ())


def _run_in_words(run: str) -> str:
    return "Average of the runs" if run == AVERAGE_RUN else f"Run {run}"


def _in_words(choice: Choice) -> str:
    if choice.holds == "values" and choice.run:
        return _run_in_words(choice.run)
    return choice.pollutant if choice.holds == "result" and choice.pollutant else HOLDS[choice.holds]
