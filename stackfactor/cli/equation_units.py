"""The unit of each quantity in the stored equations and assumptions, for `explain`."""

import re
from collections.abc import Iterable

# A pattern that finds the symbol in an equation, and what the symbol stands for.
_SYMBOLS = {
    r"(?<!1\.53 )\bC\b": "C: concentration, in lb/dscf (wet C: lb/scf)",
    r"\bMW\b": "MW: molecular weight, in lb/lbmol",
    r"\bV\b": "V: molar volume, in scf/lbmol",
    r"\bT\b": "T: standard temperature, in °F",
    r"\bFd\b": "Fd: dry F factor, in dscf/MMBtu",
    r"\bFc\b": "Fc: carbon F factor, in scf/MMBtu",
    r"(?<!% )\bO2\b": "O2: in % by volume, dry",
    r"(?<!% )\bCO2\b": "CO2: in % by volume, dry",
    r"\bmoisture\b": "moisture: a fraction by volume",
    r"\bheat input\b": "heat input: in MMBtu/hr",
    r"\bfuel flow\b": "fuel flow: in ft³, gal or lb per hour; heating value: in MMBtu per the same unit",
    r"\bBSFC\b": "BSFC: brake-specific fuel consumption, in Btu/hp-hr",
    r"\bload /": "load: in % of rated power",
    r"\bGCV\b": "H, C, S, N and O beside GCV: in % of the fuel by weight; GCV: gross calorific value, in Btu/lb",
    r"\bVOC (in|out)\b": "VOC in, VOC out: in ppmv",
    r"/ 24\.06\b": "24.06: molar volume, in L/mol",
}
# A figure that is stored without its unit, and that unit.
_BARE_FIGURES = {r"^MW = [\d.]+$": "lb/lbmol", r"^Fd [\d.]+": "dscf/MMBtu", r"^Fc [\d.]+": "scf/MMBtu"}


def with_unit(step: str) -> str:
    """One equation or assumption, such as "Fd 8710 at 68 °F", with the unit after its figure."""
    for pattern, unit in _BARE_FIGURES.items():
        step = re.sub(pattern, rf"\g<0> {unit}", step)
    return step


def symbols_in(equations: Iterable[str | None]) -> list[str]:
    """A line for each symbol that the equations use, with its meaning and unit."""
    text = "; ".join(filter(None, equations))
    lines = [meaning for pattern, meaning in _SYMBOLS.items() if re.search(pattern, text)]
    return lines if "wet C" in text else [line.removesuffix(" (wet C: lb/scf)") for line in lines]
