import csv
import gc
import io

import pytest

import stackfactor
from stackfactor.pipeline.gating import transform_and_gate
from stackfactor.settings import load_settings
from tests import shortcuts
from transforms.knowledge import load_knowledge
from transforms.reading.read import read_file
from warehouse.grid import Grid

# These are about workers, connections or the disk, so they take no shortcut.
WITHOUT_SHORTCUTS = (
    "test_faults",
    "test_ingest_tasks",
    "test_limits_and_names",
    "test_long",
    "test_reader",
    "test_windows",
)


@pytest.fixture(scope="module", autouse=True)
def with_shortcuts(request):
    # What earlier modules left is not searched for garbage again.
    gc.freeze()
    if request.path.stem in WITHOUT_SHORTCUTS:
        yield
        return
    with pytest.MonkeyPatch.context() as patch:
        shortcuts.read_in_this_process(patch)
        shortcuts.skip_waiting_for_the_disk(patch)
        shortcuts.remember_verdicts(patch)
        close_databases = shortcuts.keep_databases_open(patch)
        yield
        close_databases()


@pytest.fixture(scope="session")
def demo_warehouse(tmp_path_factory):
    """The packaged examples, ingested once. Copy it before changing it."""
    warehouse = tmp_path_factory.mktemp("demo") / "warehouse"
    assert stackfactor.demo(warehouse).ok
    return warehouse


class Loaded:
    """The warehouse's tables for one file, as DataFrames."""

    def __init__(self, gated):
        self.counts = gated.counts[0]
        vars(self).update(gated.tables)

    def rows(self, table, **where):
        frame = getattr(self, table).astype(object)
        for column, value in where.items():
            frame = frame[frame[column] == value]
        return frame.where(frame.notna(), None).to_dict("records")

    def factor(self, pollutant, unit, **where):
        (row,) = self.rows("test_factors", pollutant=pollutant, unit=unit, **{"location": "outlet", **where})
        return row

    def value(self, pollutant, unit, **where):
        return self.factor(pollutant, unit, **where)["value"]

    def runs(self, pollutant, unit, **where):
        rows = self.rows("run_factors", pollutant=pollutant, unit=unit, **{"location": "outlet", **where})
        return {row["run"]: row["value"] for row in rows}

    @property
    def codes(self):
        """Of the findings that are more than remarks."""
        return sorted(row["code"] for row in self.rows("findings") if row["severity"] != "info")


@pytest.fixture(scope="session")
def load():
    """Recognise, transform and gate CSV text, or `{sheet: CSV text}`, or grids, in memory. None if unrecognised."""

    def grid(name, text, origin):
        lines = [line.strip() for line in text.strip("\n").splitlines()]
        return Grid.from_rows(name, origin, csv.reader(io.StringIO("\n".join(lines))))

    def run(source, corrections=(), **options):
        if isinstance(source, str):
            source = [grid("table", source, "delimited")]
        elif isinstance(source, dict):
            source = [grid(name, text, "sheet") for name, text in source.items()]
        settings = load_settings(**options)
        knowledge = load_knowledge(options.get("layouts"))
        reading = read_file(source, knowledge, "sample", corrections, settings.decimal, settings.date_order)
        return Loaded(transform_and_gate(["sample"], [reading], knowledge, settings)) if reading.size else None

    return run
