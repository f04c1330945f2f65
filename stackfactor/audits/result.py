"""What an audit holds, and the forms that it can take."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

from transforms.field_data.model import AGREES, DISAGREES, FAILED, INHERITS, NOT_CHECKABLE, PASSED
from warehouse.errors import UsageError

Row = dict[str, Any]


@dataclass(frozen=True)
class Audit:
    """The tests of one file that have field data. Each list holds rows of the warehouse, as dicts."""

    file: str
    sha256: str
    tests: list[Row]  # of `tests`
    steps: list[Row]  # of `field_steps`, inputs first
    criteria: list[Row]  # of `method_checks`
    held: list[Row]  # of `quarantine`
    note: str = ""  # why there is no field data, where more can be said

    @property
    def has_field_data(self) -> bool:
        return bool(self.steps or self.criteria)

    @property
    def disagreements(self) -> list[Row]:
        """The steps that do not follow from their own printed inputs. Those that only inherit an error are left out."""
        return [step for step in self.steps if step["verdict"] == DISAGREES]

    @property
    def failed_criteria(self) -> list[Row]:
        return [check for check in self.criteria if check["verdict"] == FAILED]

    @property
    def missing(self) -> list[Row]:
        """The steps and criteria that could not be checked. Each one's `message` says for want of what."""
        return [row for row in (*self.steps, *self.criteria) if row["verdict"] == NOT_CHECKABLE]

    @property
    def verdict(self) -> str:
        """The first that holds of: disagrees, criteria failed, agrees, recomputed, not checkable, no field data."""
        steps = {step["verdict"] for step in self.steps}
        holds = {
            DISAGREES: bool(steps & {DISAGREES, INHERITS}),
            "criteria failed": bool(self.failed_criteria),
            AGREES: AGREES in steps,
            "recomputed": any(step["formula"] for step in self.steps)
            or any(check["verdict"] == PASSED and check["formula"] for check in self.criteria),
            NOT_CHECKABLE: self.has_field_data,
        }
        return next((verdict for verdict, is_so in holds.items() if is_so), "no field data")

    def text(self) -> str:
        """The verdict as `stackfactor audit` prints it."""
        from stackfactor.audits.wording import verdict_text

        return verdict_text(self)

    def as_dict(self) -> Row:
        """What `--format json` prints."""
        from stackfactor.audits.wording import headline

        found = {name: getattr(self, name) for name in ("disagreements", "failed_criteria", "missing")}
        return {"file": self.file, "verdict": self.verdict, "summary": " ".join(headline(self)), **found} | asdict(self)

    def html(self) -> str:
        """One page that needs no other file and no network."""
        from stackfactor.audits.page import render_page

        return render_page(self._with_field_data())

    def workbook_bytes(self) -> bytes:
        """An .xlsx file whose steps and criteria are formulas, stored with their results."""
        from stackfactor.audits.workbook import build_workbook

        return build_workbook(self._with_field_data())

    def _with_field_data(self) -> Audit:
        from stackfactor.audits.wording import headline

        if not self.has_field_data:
            raise UsageError(" ".join(headline(self)))
        return self
