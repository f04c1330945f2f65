"""What passes between the steps of an audit."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

READING, WORKED_OUT, AGREES, DISAGREES, INHERITS = "reading", "worked out", "agrees", "disagrees", "inherits"
NOT_CHECKABLE, PASSED, FAILED = "not checkable", "passed", "failed"
FILTERABLE, CONDENSABLE, TOTAL_PM, ORGANICS = "Filterable PM", "Condensable PM", "Total PM", "VOC"
DILUENTS = ("O2", "CO2")


class Value(NamedTuple):
    """A number, and how far the rounding of the printed digits behind it may have moved it."""

    number: float
    error: float = 0.0


@dataclass(frozen=True)
class FieldFigure:
    """One printed figure, as a quantity of quantities.toml in that quantity's unit."""

    quantity: str
    value: Value
    cell: int
    text: str  # as printed
    unit: str = ""  # as printed
    label: str = ""
    run: str = ""  # its number; empty where it holds for every run
    analyte: str = ""
    # Which of several it is: a fraction of a catch, a vessel, a gas level.
    part: str = ""
    # "gross" or "tare" for a weighing, and "point" for one of a traverse's or a log's readings.
    stage: str = ""
    location: str = "outlet"
    # The table or field sheet that it stands in. Figures of one sampling train are gathered by it.
    block: int = 0
    method: str = ""
    is_nondetect: bool = False
    is_from_prose: bool = False


@dataclass(frozen=True)
class Slip:
    says: str
    formula: str


@dataclass(frozen=True)
class Equation:
    """As equations.toml describes it."""

    formula: str
    use: str = "first"
    analytes: str = ""
    not_analytes: str = ""
    unless: str = ""
    assumes: str = ""
    slips: tuple[Slip, ...] = ()
    suspects: tuple[str, ...] = ()


@dataclass(eq=False)
class Step:
    """One quantity of one run: what is printed for it, and what follows from its inputs."""

    quantity: str
    run: str
    analyte: str = ""
    part: str = ""
    printed: list[FieldFigure] = field(default_factory=list)
    equation: Equation | None = None
    # By the names that the equation's formula has for them.
    inputs: dict[str, Step] = field(default_factory=dict)
    # From the inputs as the report prints them, and from the field readings alone.
    expected: Value | None = None
    ours: Value | None = None
    verdict: str = READING
    # The likely slip, or why it could not be checked.
    remark: str = ""
    is_nondetect: bool = False

    @property
    def shown(self) -> Value:
        """The figure that the report went on with."""
        value = self.printed[0].value if self.printed else self.expected
        assert value is not None
        return value
