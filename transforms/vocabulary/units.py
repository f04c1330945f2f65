"""Units of measure: what a spelling means and how it converts. A spelling that could mean two things is None."""

import re
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any

from transforms.vocabulary.basis import strip_basis
from transforms.vocabulary.datafiles import DATA, read_toml
from transforms.vocabulary.pollutants import builtin_pollutants
from transforms.vocabulary.unit_spelling import Spelled, read_spelling

__all__ = ["MULTIPLIER", "Unit", "as_process_unit", "convert", "parse_unit", "split_label", "strip_basis"]

# "CO (lb/hr) x 1000" may have been multiplied or may need to be.
_STRAY_MULTIPLIER = re.compile(r"(?i)(?:\bx|[×*]) ?10|\b10[\^⁻³⁶⁹]|\be[+-]\d|\b1,?000|\b(?:thousand|million)")
# Such as "x 10-3", "×1000", "(10^6)", "(E-03)" or "(thousands)". It holds a row back, so unlike the above it
# passes over "at 1000 rpm" and "parts per million".
MULTIPLIER = re.compile(
    r"(?:(?<![^\W\d])x|[×*]) ?(?:1,?00|10 ?[-−+^⁻¹²³⁴⁵⁶⁷⁸⁹E\d]|1E)[^\s)\]]*|\b10[\^⁻][^\s)\]]+"
    r"|(?<=[(\[])(?:10[-−³⁶⁹]\d*|1?E[-+]\d+|1,?000'?s?|(?:in )?(?:thousand|million)s?)(?=[)\]])",
    re.I,
)
_PROCESS_RATES = ("mass_rate", "liquid_flow", "gas_flow", "heat_rate", "power")
_PROCESS_FACTORS = ("per_process", "per_heat", "per_work")
# As a process rate, watts are what a plant sends out and not its shaft power.
_IN_WATTS = re.compile(r"(?i)watt|\be?[kmg]we?(?:h|hr)?\b")


@dataclass(frozen=True)
class Unit:
    """A value in this unit is `value * scale + offset` in its kind's canonical unit."""

    kind: str
    scale: float = 1.0
    offset: float = 0.0
    basis: str | None = None
    gas_state: str | None = None
    reference_o2: float | None = None
    reference_co2: float | None = None
    standard_temp_f: float | None = None
    as_species: str | None = None
    heating_basis: str | None = None
    electrical: bool = False
    is_percent: bool = False
    per: str | None = None


def parse_unit(text: str) -> Unit | None:
    parsed = _parse(text)
    return parsed[0] if parsed else None


def convert(value: float, from_text: str, to_text: str) -> float:
    """Convert between units that differ only in size. A change of basis needs measurements, so it is refused."""
    parsed_source, parsed_target = _parse(from_text), _parse(to_text)
    if not parsed_source or not parsed_target:
        raise ValueError(f"{to_text if parsed_source else from_text!r} is not a known unit")
    (source, source_size), (target, target_size) = parsed_source, parsed_target
    refusal = f"{from_text!r} cannot be converted to {to_text!r}"
    if (source.kind, source.per, source_size.dimensionality) != (target.kind, target.per, target_size.dimensionality):
        raise ValueError(f"{refusal}: they measure different things")
    for field in ("basis", "gas_state", "standard_temp_f", "as_species", "heating_basis"):
        if len({getattr(source, field), getattr(target, field)} - {None}) > 1:
            raise ValueError(f"{refusal}: their {field.replace('_', ' ')} differs")
    if (source.reference_o2, source.reference_co2) != (target.reference_o2, target.reference_co2):
        raise ValueError(f"{refusal}: they are not corrected to the same O2 or CO2")
    if source.kind == "other":
        return value * _ratio(source_size, target_size)
    return (value * source.scale + source.offset - target.offset) / target.scale


def as_process_unit(text: str) -> str:
    """A process rate, or a mass per unit of one. In quotes, which `parse_unit` reads, if it has a unit of its own."""
    above, slash, below = (part.strip() for part in text.rpartition("/"))
    if not (slash and above and below):
        return text
    # A form may add "/hr" to whatever is typed, even to a power.
    is_hourly, alone = below.lower() in ("h", "hr", "hour"), parse_unit(above)
    if is_hourly and alone and alone.kind in _PROCESS_RATES and not _IN_WATTS.search(above):
        return above
    for spelling in (text, f"{_without_material(above)}/{_without_material(below)}"):
        unit = parse_unit(spelling)
        if unit and unit.kind in (*_PROCESS_RATES, *_PROCESS_FACTORS) and not _IN_WATTS.search(spelling):
            return spelling
    return f'"{text}"'


def _without_material(measure: str) -> str:
    """ "Tons of clinker" as "Tons"."""
    words = re.split(r"(?i) of ", measure)[0].split()
    while len(words) > 1 and words[-1].lower() in read_toml("units.toml")["materials"]:
        words.pop()
    return " ".join(words)


def _own_unit(text: str) -> tuple[Unit, Any] | None:
    """Anything per unit of time, or a mass per anything. Only the same thing cancels it."""
    above, _, below = text.rpartition("/")
    if not above.strip() or not below.strip():
        return None
    if (time := _parse(below)) and time[1].check("[time]"):
        per, count = _counted(above)
        scale = count / _ratio(time[1], _size("hour"))
        return Unit("count_rate", scale, per=per), scale / _size("hour")
    above, _, below = text.partition("/")
    if (mass := _parse(above)) and mass[0].kind == "mass" and below.strip().lower() not in ("yr", "year"):
        per, count = _counted(below)
        return Unit("per_process", mass[0].scale / count, per=per), mass[1] / count
    return None


def _counted(measure: str) -> tuple[str, float]:
    """The name of what is counted, and how many of it the measure holds."""
    for spelling in (f"{measure}/hr", measure):
        if (power := _parse(spelling)) and power[0].kind == "power":
            return "MWh", _ratio(power[1], _size("1e6 * watt"))
    name = " ".join(measure.lower().split())
    return (name if name.endswith(("ss", "us", "gas")) else re.sub(r"(?<=[hx])es$|(?<=\w\w)s$", "", name)), 1.0


def split_label(text: str) -> tuple[str, str | None]:
    """Split a header or row label into its name and the text of its unit."""
    text = " ".join(text.split())
    if not 0 < len(text) <= 200:
        return text, None
    for name, unit in _splits(text):
        name, unit = " ".join(name.split()).strip(" ,;:_-–"), _unwrap(unit.strip(" ,;:_"))
        if parse_unit(unit) and _is_unit_here(name, unit):
            return name, unit
    return text, None


def _splits(text: str) -> list[tuple[str, str]]:
    """Ways to cut a label into name and unit, likeliest first."""
    splits = []
    for start in re.finditer(r"^|(?<=[\s,_:])(?=\S)|(?<=\S)(?=[(\[])|(?<=[A-Za-z])(?=%)|(?<=O2)(?=%)", text):
        name, unit = text[: start.start()], text[start.start() :]
        is_open = name.count("(") + name.count("[") > name.count(")") + name.count("]")
        if not is_open and not (name and _opens_with_basis(unit)) and not _ends_in_half_a_unit(name, unit):
            splits.append((name, unit))
    for group in re.finditer(r"(?<=\s)[(\[]([^()\[\]]+)[)\]]", text):
        splits.append((text[: group.start()] + text[group.end() :], group[1]))
        if inner := re.fullmatch(r"(.+), (.+)", group[1]):
            splits.append((f"{text[: group.start()]}({inner[1]}){text[group.end() :]}", inner[2]))
    if first := re.fullmatch(r"(%|percent\b|pp[mb]\w*(?= )|\S+/\S+(?= ))[ _]?([A-Za-z].*)", text, re.I):
        splits.append((first[2], first[1]))
    middle = re.fullmatch(r"(.+) (mg|ppm\w*) (\S+)", text)  # "Inlet mg MTBE"
    if middle and builtin_pollutants().match(middle[3]).pollutant:
        splits.append((f"{middle[1]} {middle[3]}", middle[2]))
    return splits


def _opens_with_basis(unit: str) -> bool:
    """In "Fuel HHV Btu/scf" and "VOC (as propane) ppm" the basis belongs to the name."""
    if unit[0] in "([":
        group = re.match(r".[^)\]]*.?", unit)
        return bool(group and not strip_basis(group[0])[0])
    return bool(re.match(r"(?i)(?:dry|wet|[hl]hv|as|at|corr\w*)(?![a-z])|@|\d+ ?%", unit))


def _ends_in_half_a_unit(name: str, unit: str) -> bool:
    """The end of "CO widgets per hr" or "NOx lb_Mlb_hr" is not the label's unit."""
    words = re.split(r"[\s_]+", name.strip(" _").lower())
    if unit[0] in "([":
        return False
    return words[-1].endswith("/") or words[-1] in read_toml("units.toml")["unfinished"]


def _unwrap(text: str) -> str:
    inner = re.fullmatch(r"\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\]", text)
    return (inner[1] or inner[2] or "").strip() if inner else text


def _is_unit_here(name: str, unit: str) -> bool:
    if _STRAY_MULTIPLIER.search(name):
        return False
    bare = strip_basis(unit)[0].strip("()[] ")
    if bare.lower() == "mg":
        return bare == "mg" and name.lower() not in ("", "magnesium", "soluble")
    for spellings, cues in read_toml("units.toml")["label_cues"].items():
        if bare.lower() in spellings.split():
            return any(cue in name.lower() for cue in cues)
    return bool(name) or len(bare) > 1 or bare == "%"


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry(str(DATA / "units.txt"))


@cache
def _size(expression: str) -> Any:
    return _registry().Quantity(1.0, expression) if expression.isalpha() else _registry().parse_expression(expression)


def _ratio(size: Any, canonical: Any) -> float:
    # Fourteen digits drop the float noise of going through base units, so that lb/hr has a scale of exactly 1.
    return float(f"{size.to(canonical.units).magnitude / canonical.magnitude:.14g}")


@lru_cache(maxsize=20_000)
def _parse(text: str) -> tuple[Unit, Any] | None:
    if len(text) > 120 or re.match(r"_[gl]\b", text, re.I):  # the "_" may be all that is left of a µ
        return None
    if len(text) > 2 and text[0] == text[-1] == '"':
        return _own_unit(text[1:-1])
    rest, stated = strip_basis(text)
    spaced = rest.replace("_", " ")
    readings = [spaced]
    if "_" in text and "/" not in text:
        readings += [f"{spaced[: gap.start()]}/{spaced[gap.end() :]}" for gap in re.finditer(" ", spaced)]
    for reading in readings:
        spelled = read_spelling(reading)
        if spelled and (found := _classify(spelled, stated)):
            if any(stated.get(field, value) != value for field, value in spelled.fields.items()):
                return None  # such as "ppmvd, wet"
            return replace(found[0], **(spelled.fields | stated)), found[1]
    return None


def _classify(spelled: Spelled, stated: dict[str, Any]) -> tuple[Unit, Any] | None:
    data = read_toml("units.toml")
    above, below = [_size(term) for term in spelled.above], [_size(term) for term in spelled.below]
    if any(term.check("[temperature]") for term in above + below):
        if len(above) > 1 or below or spelled.multiplier != 1:
            return None
        zero, one = (_registry().Quantity(degrees, above[0].units).to("degF").magnitude for degrees in (0.0, 1.0))
        return Unit("temperature", round(one - zero, 9), round(zero, 9) + 0.0), above[0]
    top, bottom = above[0] * spelled.multiplier, _registry().Quantity(spelled.divisor)
    for term in above[1:]:
        top = top * term
    for term in below:
        bottom = bottom * term
    size = top / bottom
    # Only power times time is a unit; "ft ft ft" and "lb min/hr" are not.
    if len(above) > 1 and not top.check("[power] * [time]"):
        return None
    if top.check("[fraction]") and (below or spelled.multiplier != 1):
        return None  # "1000 ppm" is a value
    if top.check("[mass]") and (per := _process_unit(spelled, bottom, spelled.fields | stated)):
        return Unit("per_process", _ratio(size, _size(data["per_process"][per])), per=per), size
    for kind, canonical in data["kinds"].items():
        if size.dimensionality == _size(canonical).dimensionality:
            if spelled.liquid and kind in data["liquid_kinds"]:
                kind, canonical = data["liquid_kinds"][kind]["kind"], data["liquid_kinds"][kind]["is"]
            elif spelled.liquid and kind != "volume":
                return None
            return Unit(kind, _ratio(size, _size(canonical))), size
    if any(size.dimensionality == _size(like).dimensionality for like in data["other"]["like"]):
        return Unit("other"), size
    return None


def _process_unit(spelled: Spelled, bottom: Any, fields: dict[str, Any]) -> str | None:
    if bottom.check("[mass]"):
        return "ton"
    if not bottom.check("[length] ** 3"):
        return None
    if spelled.liquid:
        return "1000 gal"
    # Fuel gas is counted in thousands or millions of cubic feet; a dry or actual volume is exhaust.
    is_exhaust = fields.get("basis") or fields.get("gas_state") == "actual" or "reference_o2" in fields
    return "MMscf" if not is_exhaust and _ratio(bottom, _size("foot ** 3")) >= 1000 else None
