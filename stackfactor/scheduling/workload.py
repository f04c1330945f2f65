"""How much work each file is, and which scans are long enough to be read by several workers."""

from __future__ import annotations

import math
import tomllib
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from extractors.detect import detect_format
from extractors.options import ReadOptions
from stackfactor.pipeline.plan import Job, Plan
from stackfactor.pipeline.reading import extraction_path
from stackfactor.pipeline.workers import read_jobs
from stackfactor.scheduling.batches import balance
from stackfactor.settings import Settings
from warehouse.errors import FileError

_PAGED_FORMATS = ("pdf", "image")
_COMPRESSED_FORMATS = ("xlsx", "ods")


@dataclass
class Size:
    seconds: float  # apart from its scanned pages
    scanned: list[int] = field(default_factory=list)


@cache
def costs() -> dict[str, float]:
    return tomllib.loads(Path(__file__).with_name("costs.toml").read_text(encoding="utf-8"))


def divide(plan: Plan, target: float) -> tuple[list[list[Job]], list[list[Job]]]:
    """Batches of scanned pages to read first, and then batches of whole files, each of about `target` seconds."""
    per_page = costs()["per_scanned_page"]
    pages_per_piece = max(1, int(target / per_page))
    sizes = measure(plan)
    pieces, file_costs = [], []
    for job, size in zip(plan.jobs, sizes, strict=True):
        count = len(size.scanned)
        is_long = count > pages_per_piece
        file_costs.append(size.seconds + (0 if is_long else count * per_page))
        if is_long:
            length = math.ceil(count / math.ceil(count / pages_per_piece))
            pieces += [replace(job, pages=size.scanned[at : at + length]) for at in range(0, count, length)]
    piece_costs = [len(piece.pages) * per_page for piece in pieces]
    return balance(pieces, piece_costs, target), balance(plan.jobs, file_costs, target)


def measure(plan: Plan) -> list[Size]:
    """Documents are opened in worker processes, where one that crashes its reader cannot stop the run."""
    formats = [_format_to_read(plan, job) for job in plan.jobs]
    sizes = [_by_bytes(job, kind) for job, kind in zip(plan.jobs, formats, strict=True)]
    paged = [number for number, kind in enumerate(formats) if kind in _PAGED_FORMATS]
    with read_jobs(plan, [plan.jobs[number] for number in paged], _by_pages) as answers:
        for number, answer in zip(paged, answers, strict=True):
            if isinstance(answer, Size):
                sizes[number] = answer
    return sizes


def read_pages(plan: Plan) -> list[str]:
    """Fill the page cache. Returns the faults met; reading the whole file later judges them."""
    with read_jobs(plan, plan.jobs, _warm) as answers:
        return [
            f"{job.file}: {getattr(answer, 'message', answer)}"
            for job, answer in zip(plan.jobs, answers, strict=True)
            if answer
        ]


def _format_to_read(plan: Plan, job: Job) -> str | None:
    is_stored = extraction_path(plan.warehouse, job.sha256 or "", _settings(plan, job)).exists()
    if not job.source or job.error or (is_stored and not job.read_afresh):
        return None
    try:
        return detect_format(Path(job.source))
    except (FileError, OSError):
        return None


def _by_bytes(job: Job, kind: str | None) -> Size:
    rate = costs()["per_workbook_megabyte" if kind in _COMPRESSED_FORMATS else "per_megabyte"]
    return Size(costs()["per_file"] + job.size_bytes / 1e6 * rate)


def _by_pages(plan: Plan, job: Job) -> Size | None:
    import pypdfium2

    from extractors.ocr import scanned_pages

    path = Path(job.source or "")
    try:
        scanned = scanned_pages(path, _options(plan, job))
        count = len(scanned)
        if detect_format(path) == "pdf":
            with pypdfium2.PdfDocument(path) as document:
                count = len(document)
    except Exception:
        return None  # it fails with its own message when it is read
    return Size(costs()["per_file"] + count * costs()["per_digital_page"], scanned)


def _warm(plan: Plan, job: Job) -> str:
    from extractors.ocr import warm_pages

    assert job.source
    try:
        warm_pages(Path(job.source), _options(plan, job), job.pages)
    except Exception as error:
        return str(error) or type(error).__name__
    return ""


def _settings(plan: Plan, job: Job) -> Settings:
    return replace(Settings(), limits=plan.settings.limits).remembering(job.read_settings)


def _options(plan: Plan, job: Job) -> ReadOptions:
    return _settings(plan, job).read_options(plan.warehouse / "cache")
