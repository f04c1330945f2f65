"""A published factor, the built-in ones, and which of them fit a source."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from transforms.vocabulary.categories import Categories


@dataclass(frozen=True)
class Published:
    pollutant: str
    text: str  # the factor as published: a number, a range or a formula
    value: float | None
    unit: str
    source: str
    source_type: str | None = None
    engine_family: str | None = None
    fuels: tuple[str, ...] = ()
    control: str | None = None  # "None" is uncontrolled
    scc: str | None = None
    factor_id: str | None = None
    quality: str | None = None
    # Any of revoked, formula, range, upper bound and no number. A factor with none can be used as it stands.
    marks: tuple[str, ...] = ()
    applies_to: str = ""
    note: str = ""
    reference: str | None = None
    is_per_output: bool = False


@cache
def published_data() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("published.toml").read_text(encoding="utf-8"))


def builtin_factors() -> list[Published]:
    found = []
    for table in published_data()["tables"]:
        shared = {key: value for key, value in table.items() if key != "factors"}
        shared["fuels"] = tuple(table.get("fuels", ()))
        found += [Published(name, text, float(text), unit, **shared) for name, text, unit in table["factors"]]
    return found


def scc_digits(text: str) -> str:
    return re.sub(r"[\s-]", "", text).removesuffix(".0")


@cache
def named_by_scc(field: str, scc: str) -> tuple[str, ...]:
    """The fuels or engine families that a code stands for."""
    return tuple(name for name, prefixes in published_data()["scc"][field].items() if scc.startswith(tuple(prefixes)))


def related_pollutants(pollutant: str) -> set[str]:
    """Those that a loose name such as PM10 may mean, and the looser names of an exact one."""
    whole = pollutant.split(" (")[0]
    related = published_data()["related"]
    return {whole, *related.get(whole, ()), *(loose for loose, exact in related.items() if whole in exact)} - {
        pollutant
    }


def matching(
    factors: Iterable[Published],
    categories: Categories,
    source_type: str | None = None,
    engine_family: str | None = None,
    fuel: str | None = None,
    sccs: Sequence[str] = (),
) -> list[Published]:
    """The factors for a source. Codes decide for a factor that has one; what is not given does not narrow."""
    codes = tuple(map(scc_digits, sccs))
    kinds = [categories.source_type(source_type)] if source_type else map(categories.source_type_of_scc, codes)
    types = {kind.name if kind else source_type or "" for kind in kinds}
    fuels = _names(categories.fuel, fuel) or {name for code in codes for name in named_by_scc("fuel", code)}
    families = _names(categories.engine_family, engine_family)
    families = families or {name for code in codes for name in named_by_scc("engine_family", code)}
    families |= {member for name in families for member in published_data()["families"].get(name, ())}

    def fits(factor: Published) -> bool:
        if codes and factor.scc:
            return factor.scc.startswith(codes)
        burns_nothing = not factor.fuels and factor.source_type == "Loading rack"
        return (
            (not types or factor.source_type in types)
            and (not fuels or burns_nothing or not fuels.isdisjoint(factor.fuels))
            and (not families or factor.engine_family in (None, *families))
        )

    return list(filter(fits, factors))


def _names(look_up: Any, text: str | None) -> set[str]:
    return {getattr(look_up(text), "name", text)} if text else set()
