"""What passes between the steps of reading."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from transforms.columns import Array
from transforms.reading.labels.tags import Tags

# What identifies a test, and what else is known of one.
KEYS = ("test_id", "report", "facility", "source_id", "mode")
FACTS = (
    *("site", "testing_firm", "test_date", "source_type", "scc", "manufacturer", "model", "engine_family"),
    *("fuel", "control_device", "reported_rating", "comments"),
)


class Line(NamedTuple):
    """A row of a grid that belongs to no table."""

    grid: int
    row: int
    texts: tuple[str, ...]  # of its filled cells
    cells: tuple[int, ...]

    @property
    def text(self) -> str:
        return " ".join(self.texts)


class Fact(NamedTuple):
    field: str
    label: str  # the key, or the sentence, that it was read from
    text: str
    unit: str
    cell: int


@dataclass(eq=False)
class Scope:
    """The facts that some tables share. A footer may still add to them after the tables were read."""

    facts: dict[str, Fact] = field(default_factory=dict)
    # A sheet, or a stretch of a report about one source.
    part: int = 0
    has_table: bool = False


@dataclass(eq=False)
class Table:
    """A header and the rows under it, over however many pages they run."""

    grid: int  # where it starts
    # Each header row's text for each column, a spanning one repeated; and the cell of each column's lowest.
    header: list[list[str]]
    header_cells: list[int]
    codes: Array  # the body, as texts of the source's pool
    # The cell at a row and column of the body is `row_cells[row] + shifts[row, column]`.
    row_cells: Array
    shifts: Array
    # Keys and values that were set under each other as label, value and unit.
    is_form: bool = False
    caption: list[Line] = field(default_factory=list)
    notes: list[Line] = field(default_factory=list)
    # The last sentence before it, where it has no caption.
    lead: str = ""
    section: str = ""
    is_in_appendix: bool = False
    scope: Scope = field(default_factory=Scope)

    @property
    def height(self) -> int:
        return self.codes.shape[0]

    @property
    def width(self) -> int:
        return self.codes.shape[1]

    @property
    def title(self) -> str:
        return " ; ".join(line.text for line in self.caption)

    def cells(self, rows: Array | int, columns: Array | int) -> Array:
        return self.row_cells[rows] + self.shifts[rows, columns]


@dataclass
class Column:
    """What one column of a table holds."""

    header: str
    tags: Tags
    # VALUE, UNUSED, or a role such as "run", "unit" or "facility".
    role: str
    # Its first distinct texts.
    sample: list[str]
    # The test that its values belong to, where tests stand side by side: a role's text and cell.
    keys: dict[str, tuple[str, int]] = field(default_factory=dict)
    # The header's lowest row, and the columns that give a value's unit, flag and detection limit.
    lowest: str = ""
    companions: dict[str, int] = field(default_factory=dict)


VALUE, UNUSED = "value", "unused"


@dataclass
class Shape:
    """Which axis of a table holds what, and the evidence for it."""

    columns: list[Column]
    reasons: list[str] = field(default_factory=list)
    # Rows that state a fact for each column, such as its date, by their role.
    fact_rows: dict[str, int] = field(default_factory=dict)

    def all(self, *roles: str) -> list[int]:
        return [at for at, column in enumerate(self.columns) if column.role in roles]

    def one(self, *roles: str) -> int | None:
        for at, column in enumerate(self.columns):
            if column.role in roles:
                return at
        return None


class Purpose(NamedTuple):
    name: str
    reason: str


RESULTS, SUMMARY, PROCESS, TESTS = "results", "summary of results", "process data", "list of tests"
UNCLEAR = "unclear"
