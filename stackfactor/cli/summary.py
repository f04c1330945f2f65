"""What an ingest prints: its progress, a short summary and the next step."""

import atexit
import gc
import shlex
import shutil
import sys
import time
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from stackfactor.cli.upgrade import earlier_reader_lines
from stackfactor.output.rows import printable
from stackfactor.output.words import reason_in_words
from stackfactor.pipeline.finish import STATUSES, IngestResult
from stackfactor.pipeline.run import run_ingest
from stackfactor.settings import Settings
from warehouse import reader
from warehouse.plurals import counted

_MOST_LISTED = 10
_SECONDS_BETWEEN_LINES = 5


def ingest_with_summary(
    paths: Sequence[Path], warehouse: Path, settings: Settings, force: bool = False, reread: bool = False
) -> int:
    def waiting() -> None:
        print("Waiting for another ingest into this warehouse to finish.", file=sys.stderr)

    # Great Expectations makes millions of lasting objects. Scanning them as it loads, and again at exit, takes seconds.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    result = run_ingest(paths, warehouse, settings, force, progress=_Progress(), on_wait=waiting, reread=reread)
    is_done = not (paths or result.files or result.by_earlier_reader)
    for line in ["No file is left from an earlier reader."] if is_done else summary(result, warehouse):
        print(printable(line))
    return 0 if result.ok else 1


class _Progress:
    """One line that is rewritten on a terminal; elsewhere, a line every few seconds."""

    def __init__(self) -> None:
        self.shown_at = 0.0

    def __call__(self, done: int, count: int, name: str) -> None:
        line = f"Read {done:,} of {counted(count, 'file')}" + (
            "; checking and loading" if done == count else f": {printable(name)}"
        )
        if sys.stderr.isatty():
            # Spaces cover the last line, since the older console of Windows prints an erasing code as text.
            width = shutil.get_terminal_size().columns - 1
            print(
                f"\r{line[:width]:<{width}}",
                end="\n" * (done == count),
                file=sys.stderr,
                flush=True,
            )
        elif done == count or time.monotonic() - self.shown_at > _SECONDS_BETWEEN_LINES:
            print(line, file=sys.stderr, flush=True)
            self.shown_at = time.monotonic()


def summary(result: IngestResult, warehouse: Path) -> list[str]:
    statuses = Counter(row["status"] for row in result.files)
    parts = [f"{statuses[status]:,} {status}" for status in STATUSES if statuses[status]]
    parts += [
        f"{len(rows):,} skipped as {why}"
        for rows, why in ((result.unchanged, "unchanged"), (result.copies, "a copy of another"))
        if rows
    ]
    earlier = earlier_reader_lines(len(result.by_earlier_reader), warehouse)
    if not parts:
        return ["No files were found. Give a folder that holds Access files, workbooks, CSV files or PDFs.", *earlier]
    lines = [f"Files: {', '.join(parts)}."]
    read = [row for row in result.files if row["status"] in ("loaded", "blocked")]
    counts = {
        name: sum(row[f"records_{name}"] for row in read) for name in ("read", "loaded", "quarantined", "skipped")
    }
    if read:
        records = "Records: {read:,} read = {loaded:,} loaded + {quarantined:,} quarantined + {skipped:,} skipped."
        tests = sum(row["n_tests"] for row in read)
        lines.append(records.format_map(counts))
        others = "".join(f", `{rule}` for {name}" for name, rule in result.nondetects_for.items())
        lines.append(f"Tests: {tests:,}, with non-detects counted by the rule `{result.nondetects}`{others}.")
    findings = _findings(result) if read else []
    if findings:
        lines.append(f"Findings: {', '.join(findings)}.")
    noted = result.problems + [row for row in result.files if row["message"] and row not in result.problems]
    lines += [f"{row['status']}: {row['file']}: {reason_in_words(row['message'])}" for row in noted[:_MOST_LISTED]]
    where = f"--warehouse {shlex.quote(str(warehouse))}"
    if len(noted) > _MOST_LISTED:
        lines.append(f"{len(noted) - _MOST_LISTED:,} more files have a message: stackfactor status {where} --all")
    for title, listed in (("kept", result.carried), ("lapsed", result.lapsed)):
        lines += [f"{title}: {line}" for line in listed[:_MOST_LISTED]]
    if len(result.carried) > _MOST_LISTED:
        lines.append(f"{len(result.carried) - _MOST_LISTED:,} more decisions were kept.")
    if len(result.lapsed) > _MOST_LISTED:
        lines.append(f"{len(result.lapsed) - _MOST_LISTED:,} more decisions lapsed: stackfactor status {where} --all")
    if not result.files:
        lines.append("Nothing new to load.")
    lines += earlier
    steps = [f'sql {where} "SELECT test_id, pollutant, qualifier, value, unit FROM test_factors"']
    steps += [
        f'sql {where} "SELECT file, test_id, code, message FROM {table}"'
        for table, has in (("quarantine", counts["quarantined"]), ("findings", findings))
        if has
    ]
    steps += [f"explain {where} {example}" for example in _example(result)] if read else []
    return [*lines, "", "Next:", *(f"  stackfactor {step}" for step in steps)]


def _findings(result: IngestResult) -> list[str]:
    sql = """SELECT code, count(*) AS n FROM findings SEMI JOIN (FROM files WHERE batch = ?) USING (file)
             WHERE severity <> 'info' GROUP BY code ORDER BY n DESC, code"""
    return [f"{row['n']:,} {row['code']}" for row in reader.query(result.warehouse, sql, [result.batch])]


def _example(result: IngestResult) -> list[str]:
    sql = """SELECT test_id, pollutant FROM test_factors SEMI JOIN (FROM files WHERE batch = ?) USING (file)
             WHERE value IS NOT NULL LIMIT 1"""
    rows = reader.query(result.warehouse, sql, [result.batch])
    return [f"--test {shlex.quote(row['test_id'])} --pollutant {shlex.quote(row['pollutant'])}" for row in rows]
