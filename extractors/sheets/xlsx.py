"""Excel 2007 and later."""

from pathlib import Path

import openpyxl

from extractors.options import ReadOptions
from warehouse.grid import Grid


def read_xlsx(path: Path, options: ReadOptions) -> list[Grid]:
    with path.open("rb") as file:
        return [
            Grid.from_rows(sheet.title, "sheet", [[None if v is None else str(v) for v in row] for row in sheet.values])
            for sheet in openpyxl.load_workbook(file, data_only=True)
        ]
