"""The DAGs under Airflow itself, through `airflow dags test`, which starts no server."""

import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from stackfactor.api import EXAMPLES
from stackfactor.scheduling.local import airflow_environment, dags_folder
from tests.dags.support import assert_same_content, write_broken, write_runs
from warehouse import reader

SOME_EXAMPLES = ("engine_tests.mdb", "turbine_report.pdf")
PARSE = """
import json, runpy, sys
from pathlib import Path
import airflow.sdk
dags = {}
for path in sorted(Path(sys.argv[1]).glob("stackfactor_*.py")):
    dags[path.stem] = runpy.run_path(str(path))[path.stem]()
ingest, reports = dags["stackfactor_ingest"], dags["stackfactor_reports"]
print(json.dumps({
    "modules": sorted({name.partition(".")[0] for name in sys.modules}),
    "schedule": ingest.schedule,
    "outlets": {task.task_id: [asset.name for asset in task.outlets] for task in ingest.tasks if task.outlets},
    "triggers": [asset.name for asset in reports.schedule],
}))
"""


class Airflow:
    def __init__(self, folder):
        self.home, self.inbox, self.warehouse = folder / "airflow", folder / "inbox", folder / "warehouse"
        self.environment = airflow_environment(self.home, port=1) | {
            "STACKFACTOR_INBOX": str(self.inbox),
            "STACKFACTOR_WAREHOUSE": str(self.warehouse),
            "STACKFACTOR_SETTLE_SECONDS": "0",
            "STACKFACTOR_RETRIES": "1",
            "STACKFACTOR_RETRY_SECONDS": "0",
        }

    def __call__(self, *command, **variables):
        return subprocess.run(command, env=self.environment | variables, capture_output=True, text=True, timeout=900)

    def rows(self, sql):
        with closing(sqlite3.connect(self.home / "airflow.db")) as connection:
            return connection.execute(sql).fetchall()

    def ingest(self, **variables):
        """The output, the run's state, and each task's (state, tries), one pair per batch."""
        done = self("airflow", "dags", "test", "stackfactor_ingest", **variables)
        ((run, state),) = self.rows("SELECT run_id, state FROM dag_run ORDER BY id DESC LIMIT 1")
        assert (done.returncode == 0) == (state == "success"), done.stderr
        tasks = {}
        for name, *facts in self.rows(f"SELECT task_id, state, try_number FROM task_instance WHERE run_id = '{run}'"):
            tasks.setdefault(name, []).append(tuple(facts))
        return done.stdout + done.stderr, state, tasks


@pytest.fixture
def airflow(tmp_path):
    return Airflow(tmp_path)


@pytest.mark.parametrize(("given", "schedule"), [("", "@daily"), ("30 2 * * 1-5", "30 2 * * 1-5")])
def test_parsing_is_light_and_the_asset_joins_the_dags(airflow, given, schedule):
    done = airflow(sys.executable, "-c", PARSE, str(dags_folder()), STACKFACTOR_SCHEDULE=given)
    assert done.returncode == 0, done.stderr
    parsed = json.loads(done.stdout.splitlines()[-1])
    heavy = {"pandas", "numpy", "pyarrow", "duckdb", "great_expectations", "pdfplumber", "cv2", "scipy", "transforms"}
    assert not heavy & set(parsed["modules"])
    assert parsed["schedule"] == schedule
    assert parsed["outlets"] == {"publish": ["stackfactor_warehouse"]}
    assert parsed["triggers"] == ["stackfactor_warehouse"]


@pytest.mark.slow
def test_four_nights(airflow, tmp_path):
    """One story, since making Airflow's database takes as long as a run."""
    assert airflow("airflow", "db", "migrate").returncode == 0

    # Files in a batch each give what the command line gives.
    airflow.inbox.mkdir()
    for name in SOME_EXAMPLES:
        shutil.copy(EXAMPLES / name, airflow.inbox)
    output, state, tasks = airflow.ingest(STACKFACTOR_BATCH_SECONDS="0")
    assert state == "success", output
    assert len(tasks["extract_transform_gate"]) > 1
    assert airflow("stackfactor", "ingest", str(airflow.inbox), "--warehouse", str(tmp_path / "cli")).returncode == 0
    assert_same_content(airflow.warehouse, tmp_path / "cli")
    ((counts,),) = airflow.rows("SELECT extra FROM asset_event")
    assert json.loads(counts)["files_loaded"] == len(SOME_EXAMPLES)
    assert max(size for (size,) in airflow.rows("SELECT length(value) FROM xcom")) < 2000

    # A bad file is tried once, the good one beside it is published, and the run fails.
    write_broken(airflow.inbox / "cut off.pdf")
    write_runs(airflow.inbox / "good.csv", "G-1")
    output, state, tasks = airflow.ingest()
    assert state == "failed"
    assert tasks["extract_transform_gate"] == tasks["publish"] == [("success", 1)]
    assert tasks["report_bad_files"] == [("failed", 1)]
    assert "cut off.pdf (failed)" in output
    assert len(reader.query(airflow.warehouse, "FROM records WHERE file = 'good.csv'")) == 9

    # With nothing new, nothing is published, and the bad file fails no more runs.
    output, state, tasks = airflow.ingest()
    assert state == "success", output
    assert tasks["publish"] == [("skipped", 1)]
    assert len(airflow.rows("SELECT id FROM asset_event")) == reader.generation(airflow.warehouse) == 2

    done = airflow("airflow", "dags", "test", "stackfactor_reports")
    assert done.returncode == 0, done.stdout
    reports = airflow.warehouse / "reports"
    assert "Formaldehyde" in (reports / "factors.html").read_text()
    assert len(list(reports.glob("data-docs/batch-*.html"))) == 2

    # A passing fault uses up the retries, and only then counts against the file.
    shutil.rmtree(airflow.inbox)
    airflow.inbox.mkdir()
    write_runs(airflow.inbox / "slow.csv", "S-1")
    (tmp_path / "limits.toml").write_text("[limits]\nseconds_per_file = 0.001")
    output, state, tasks = airflow.ingest(
        STACKFACTOR_CONFIG=str(tmp_path / "limits.toml"), STACKFACTOR_WAREHOUSE=str(tmp_path / "another")
    )
    assert (state, tasks["extract_transform_gate"]) == ("failed", [("success", 2)])
    assert tasks["report_bad_files"] == [("failed", 1)]
    assert "slow.csv (failed)" in output
