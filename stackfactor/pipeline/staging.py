"""Transform and gate the files that were read, and stage their rows. A file that breaks this stage fails alone."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from loaders.staging import discard_part, write_part
from stackfactor.pipeline.forks import run_apart
from stackfactor.pipeline.pieces import Piece
from stackfactor.pipeline.plan import Plan, Row
from stackfactor.pipeline.reading import Outcome, describe_bug, knowledge_for, stopped
from stackfactor.pipeline.watch import OUT_OF_MEMORY, Stopped
from stackfactor.pipeline.workers import core_count
from stackfactor.settings import Settings
from warehouse.errors import PassingError, StackfactorError

if TYPE_CHECKING:
    from transforms.reading.entries import FileReading

# Fewer results than this take too little time and memory to be worth a process of their own.
RECORDS_TO_RUN_APART = 20_000
_DOING = "checking"


@dataclass
class _Gated:
    counts: list[Row]  # for each file
    expectation_results: list[Row]


@dataclass
class Stager:
    """Stages parts in one folder, and gathers the gate's rows for `expectation_results`."""

    plan: Plan
    folder: Path
    expectation_results: list[Row] = field(default_factory=list)

    def stage(self, outcomes: Sequence[Outcome], part: str) -> list[tuple[Outcome, Row | None]]:
        """Each file with its counts of tests and records, or as failed with none. A file in pieces comes alone."""
        try:
            gated = self._in_pieces(outcomes[0], part) if outcomes[0].pieces else self._together(outcomes, part)
        except StackfactorError:
            raise
        except OSError as error:
            raise PassingError(
                f"The records could not be checked: {error}. Nothing was published. Free some memory or disk space, "
                "then run again."
            ) from error
        except Exception as error:
            for name in (part, *_names_of_pieces(outcomes[0], part)):
                discard_part(self.folder, name)
            failed = _failed(outcomes[0], error)
        else:
            self.expectation_results += gated.expectation_results
            return list(zip(outcomes, gated.counts, strict=True))
        finally:
            for piece in outcomes[0].pieces:
                piece.path.unlink(missing_ok=True)
        if len(outcomes) == 1:
            return [(failed, None)]
        # Halve the batch until the file that causes it stands alone.
        middle = len(outcomes) // 2
        return self.stage(outcomes[:middle], f"{part}a") + self.stage(outcomes[middle:], f"{part}b")

    def _together(self, outcomes: Sequence[Outcome], part: str) -> _Gated:
        readings = [outcome.reading for outcome in outcomes if outcome.reading]
        call = partial(self._gate, [outcome.job.file for outcome in outcomes], readings, self.plan.settings, part)
        if sum(reading.size for reading in readings) < RECORDS_TO_RUN_APART:
            return call()
        return run_apart([call], 1, self.plan.settings.limits, _DOING)[0]

    def _in_pieces(self, outcome: Outcome, part: str) -> _Gated:
        """Whether the file is blocked shows only when all its pieces are gated. If it is, they are staged again."""
        settings = self.plan.settings

        def gate(block_share: float) -> _Gated:
            each = partial(self._gate_piece, outcome.job.file, replace(settings, block_share=block_share))
            names = _names_of_pieces(outcome, part)
            calls = [partial(each, piece, name) for piece, name in zip(outcome.pieces, names, strict=True)]
            return _joined(run_apart(calls, settings.workers or core_count(), settings.limits, _DOING))

        gated = gate(block_share=1)
        (counts,) = gated.counts
        is_blocked = counts["n_at_fault"] > settings.block_share * (counts["records_read"] - counts["records_skipped"])
        return gate(block_share=-1) if is_blocked else gated

    def _gate_piece(self, file: str, settings: Settings, piece: Piece, part: str) -> _Gated:
        return self._gate([file], [piece.load()], settings, part)

    def _gate(self, files: list[str], readings: list[FileReading], settings: Settings, part: str) -> _Gated:
        from stackfactor.pipeline.gating import transform_and_gate

        gated = transform_and_gate(files, readings, knowledge_for(self.plan), settings)
        write_part(self.folder, part, gated.tables)
        return _Gated(gated.counts, gated.expectation_results)


def warm_up() -> None:
    """Do the slow imports once, while the workers read, and before any copy of this process is made."""
    import stackfactor.pipeline.gating  # noqa: F401
    from expectations.gate import open_context

    open_context()


def _names_of_pieces(outcome: Outcome, part: str) -> list[str]:
    return [f"{part}-{number:05}" for number in range(len(outcome.pieces))]


def _joined(pieces: Sequence[_Gated]) -> _Gated:
    counts = [piece.counts[0] for piece in pieces]
    whole = {name: sum(each[name] for each in counts) for name in counts[0] if name != "first_fault"}
    whole["first_fault"] = next((each["first_fault"] for each in counts if each["first_fault"]), "")
    return _Gated([whole], [row for piece in pieces for row in piece.expectation_results])


def _failed(outcome: Outcome, error: Exception) -> Outcome:
    cause = Stopped(OUT_OF_MEMORY.format("checked")) if isinstance(error, MemoryError) else error
    if isinstance(cause, Stopped):
        return replace(stopped(outcome.job, cause), format=outcome.format)
    return Outcome(outcome.job, "failed", describe_bug(error), outcome.format)
