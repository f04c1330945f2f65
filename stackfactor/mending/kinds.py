"""The checks on an amendment that states a table's purpose, marks an area or types in a value."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from extractors.areas import read_area
from stackfactor.mending.choices import CONDITIONS
from stackfactor.mending.pictures import original_of, pages_of, require_page
from stackfactor.mending.stored import StoredDocument, open_document
from stackfactor.mending.tables import table_called
from stackfactor.pipeline.corrections import tidy
from stackfactor.pipeline.fingerprints import digest
from stackfactor.tracing.source_cells import listed
from transforms.reading.amending.areas import stored_form
from transforms.reading.amending.purposes import STATED_PURPOSES, place_of
from transforms.reading.amending.typed_values import ids_of_tests
from transforms.reading.amendments import Amendment
from transforms.reading.mapped.spec import LOCATIONS, unit_fault
from transforms.reading.model import PROCESS
from transforms.vocabulary.headers import RESULT
from transforms.vocabulary.numbers import parse_number
from transforms.vocabulary.runs import AVERAGE, SUMMARY, run_label
from warehouse import reader
from warehouse.errors import FileError, UsageError
from warehouse.grid import Grid

Details = Mapping[str, Any]
_OPENED_TESTS = """SELECT details ->> 'test_id' AS test_id FROM amendment_states
                   WHERE file = ? AND kind = 'value' AND state = 'applies' AND (details ->> 'opens_test') = 'true'"""


@dataclass(frozen=True)
class TypedValue:
    """A result of `pollutant`, or the run `condition` of that name. With no run, it is the whole test's."""

    text: str
    unit: str
    pollutant: str = ""
    condition: str = ""
    run: str = ""
    page: int | None = None
    # One of the file's tests, or a name for a new one. Empty for its only test.
    test_id: str = ""
    location: str = "outlet"


def check_purpose(warehouse: Path, amendment: Amendment) -> Details:
    document, purpose = open_document(warehouse, amendment.file or ""), amendment.details["purpose"]
    if purpose not in STATED_PURPOSES:
        raise UsageError(f'"{purpose}" is no purpose of a table. Choose from: {", ".join(STATED_PURPOSES)}.')
    view = table_called(document, amendment.details["table"])
    if view.whole is None:
        raise UsageError(f"Nothing is read from {view.key}, whatever its purpose. Map its rows and columns instead.")
    if view.layout and purpose == PROCESS:
        raise UsageError(f"The layout {view.layout} says what {view.key} holds. Map the table again instead.")
    return place_of(view.whole, document.found.source) | {"purpose": purpose}


def check_area(warehouse: Path, amendment: Amendment) -> Details:
    document = open_document(warehouse, amendment.file or "")
    page, box = amendment.details["page"], [round(float(share), 4) for share in amendment.details["box"]]
    grid = area_grid(document, page, box)
    # Corrections name a table, so a name never passes to another area.
    grid = replace(grid, name=f"page {page} area {digest(box)[:4]}")
    return {"page": page, "box": box, "sha256": document.row["sha256"], "grid": stored_form(grid)}


def area_grid(document: StoredDocument, page: int, box: Sequence[float]) -> Grid:
    require_page(document, page)
    if len(box) != len("ltrb") or not (0 <= box[0] < box[2] <= 1 and 0 <= box[1] < box[3] <= 1):
        raise UsageError("Give the area's left, top, right and bottom edge, each as a share of the page from 0 to 1.")
    options = document.settings.read_options(document.warehouse / "cache")
    try:
        with original_of(document) as original:
            grid = read_area(original, document.row["sha256"], page, box, options)
    except FileError as error:
        raise FileError(f"{document.file}: {error}") from error
    if grid is None:
        raise UsageError(f"No text could be read in that area of page {page}. Move its edges, or type the values in.")
    return grid


def check_value(warehouse: Path, amendment: Amendment) -> Details:
    document = open_document(warehouse, amendment.file or "")
    texts = {
        name: tidy("" if each is None else str(each)) for name, each in amendment.details.items() if name != "page"
    }
    value, headers = TypedValue(page=amendment.details.get("page"), **texts), document.knowledge.headers
    if bool(value.pollutant) == bool(value.condition):
        raise UsageError(f'Say whether "{value.text}" is the result of a pollutant or a run condition, and which.')
    if value.condition and value.condition not in headers.conditions:
        raise UsageError(f'"{value.condition}" is no run condition. Choose from: {", ".join(CONDITIONS)}.')
    if parse_number(value.text).kind not in (("number",) if value.condition else ("number", "below", "nondetect")):
        raise UsageError(f'"{value.text}" is not a number. Type it like 12.5 or 1.2e-3, and a non-detect like <0.5.')
    if fault := unit_fault(value.condition or RESULT, value.unit, headers) if value.unit else "give its unit.":
        raise UsageError(f'For "{value.text}", {fault}')
    if (value.location or "outlet") not in LOCATIONS:
        raise UsageError(f'"{value.location}" is no location. Choose from: {", ".join(LOCATIONS)}.')
    if (run := run_label(value.run, headers)) == SUMMARY:
        raise UsageError(f'"{value.run}" is no run. Give its number, or Average.')
    if value.page is not None or pages_of(document):
        require_page(document, value.page)
    test_id, opens_test = _test_of(document, value.test_id)
    value = replace(value, run="" if run == AVERAGE else run, test_id=test_id, location=value.location or "outlet")
    return asdict(value) | {"opens_test": opens_test}


def _test_of(document: StoredDocument, wanted: str) -> tuple[str, bool]:
    """The test's ID, and whether typed values are all that it has."""
    names = ids_of_tests(document.reading)
    opened = {row["test_id"] for row in reader.query(document.warehouse, _OPENED_TESTS, [document.file])}
    if not wanted and len(names) > 1:
        raise UsageError(f"Say which test of {document.file} the value is of: {listed(names)}.")
    same = [name for name in names if name.casefold() == wanted.casefold()] if wanted else names
    if len(same) > 1:
        raise UsageError(f'{document.file} has several tests called "{wanted}". Give the value a test of a new name.')
    test_id = same[0] if same else wanted or document.stem
    return test_id, not same or test_id in opened or not document.reading.size
