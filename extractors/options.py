"""How files are read, and how much of the machine one file may take."""

from dataclasses import dataclass, field
from pathlib import Path

from warehouse.errors import FileError


@dataclass(frozen=True)
class Limits:
    """Each is a key of `[limits]` in stackfactor.toml."""

    file_megabytes: float = 2200  # an Access database may reach 2 GiB
    unpacked_megabytes: float = 4096
    archive_depth: int = 3
    sheet_cells: int = 200_000_000
    pages: int = 5000
    page_megapixels: float = 150
    seconds_per_file: float = 18_000
    memory_megabytes: float = 8000  # of any one process that reads or checks a file
    database_megabytes: float = 1000  # of DuckDB while it publishes; it puts the rest on disk

    def check(self, limit: str, found: float, what: str) -> None:
        """Refuse the file if `found` is past the limit of that name. `what` reads like "it has 9,000 pages"."""
        allowed = getattr(self, limit)
        if found > allowed:
            raise FileError(
                f"{what}, past the limit of {allowed:,.10g}. "
                f"Split the file, or raise `{limit}` under [limits] in stackfactor.toml."
            )

    def check_file_size(self, size_bytes: int) -> None:
        self.check("file_megabytes", size_bytes / 1e6, f"it takes {size_bytes / 1e6:,.1f} MB")


@dataclass(frozen=True)
class ReadOptions:
    encoding: str | None = None  # of delimited text and old Access files; detected if None
    separator: str | None = None  # of delimited text; detected if None
    limits: Limits = field(default_factory=Limits)
    cache: Path | None = None  # a folder for work that is slow to repeat
    keep_withdrawn: bool = False  # read a workbook's hidden and struck cells like any other
    cores: int = 1  # that a long PDF's pages may be shared among
