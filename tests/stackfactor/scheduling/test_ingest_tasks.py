from pathlib import Path

import pypdfium2
import pytest

import stackfactor
from loaders import publish as publishing
from stackfactor.pipeline import discover, process
from stackfactor.pipeline.finish import finish
from stackfactor.pipeline.plan import Plan
from stackfactor.scheduling import ingest, reports, workload
from tests.builders.pdf import PdfBuilder
from tests.dags.support import set_back, write_broken, write_runs
from warehouse import reader
from warehouse.errors import PassingError, StackfactorError, UsageError


@pytest.fixture
def warehouse(tmp_path):
    return tmp_path / "warehouse"


@pytest.fixture(autouse=True)
def inbox(tmp_path, warehouse, monkeypatch):
    (tmp_path / "inbox").mkdir()
    monkeypatch.setenv("STACKFACTOR_INBOX", str(tmp_path / "inbox"))
    monkeypatch.setenv("STACKFACTOR_WAREHOUSE", str(warehouse))
    monkeypatch.setenv("STACKFACTOR_SETTLE_SECONDS", "0")
    return tmp_path / "inbox"


def staged():
    found = ingest.discover()
    for batch in found["file_batches"]:
        ingest.process_files(batch, is_last_try=True)
    return found


def records(warehouse):
    rows = reader.query(warehouse, "SELECT file, count(*) AS n FROM records GROUP BY file")
    return {row["file"]: row["n"] for row in rows}


def test_an_empty_inbox_makes_a_warehouse_once(warehouse):
    assert ingest.publish(staged()["plan"])["files_loaded"] == 0
    assert ingest.publish(staged()["plan"]) is None
    assert reader.generation(warehouse) == 1
    assert not any((warehouse / "staging").iterdir())
    assert Path(reports.refresh_factor_report()).is_file()
    assert "No records" in Path(reports.refresh_data_docs()).read_text()


def test_five_thousand_files_pass_as_a_few_paths(inbox, monkeypatch):
    monkeypatch.setenv("STACKFACTOR_BATCH_SECONDS", str(1000 * workload.costs()["per_file"]))
    for number in range(5000):
        write_runs(inbox / f"{number}.csv", number)
    found = ingest.discover()
    shares = [[job.file for job in Plan.load(Path(path)).jobs] for path in found["file_batches"]]
    assert sorted(name for share in shares for name in share) == sorted(path.name for path in inbox.iterdir())
    assert len(shares) > 1 and max(map(len, shares)) < 1.1 * min(map(len, shares))
    assert len(str(found)) < 5000


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("INBOX", "", "STACKFACTOR_INBOX is not set"),
        ("INBOX", "/no/such/inbox", "no such file or folder"),
        ("SETTLE_SECONDS", "soon", "STACKFACTOR_SETTLE_SECONDS is 'soon'"),
        ("BATCH_SECONDS", "-1", "from 0 up"),
    ],
)
def test_a_wrong_setting_is_named(monkeypatch, name, value, message):
    monkeypatch.setenv(f"STACKFACTOR_{name}", value)
    with pytest.raises(UsageError, match=message):
        ingest.discover()


def test_a_file_being_copied_waits_even_if_it_keeps_an_old_date(inbox, monkeypatch):
    monkeypatch.setenv("STACKFACTOR_SETTLE_SECONDS", "600")
    fresh, done, growing = (write_runs(inbox / f"{name}.csv", name) for name in ("fresh", "done", "growing"))
    set_back(done)
    set_back(growing)

    def copy_more(_):
        growing.write_text(growing.read_text() * 2)
        set_back(growing)

    monkeypatch.setattr(discover.time, "sleep", copy_more)
    plan = Plan.load(Path(ingest.discover()["plan"]))
    assert [job.file for job in plan.jobs] == [done.name]
    assert plan.unsettled == [fresh.name, growing.name]


def test_running_a_batch_again_replaces_its_parts_however_many_they_were(inbox, warehouse, monkeypatch):
    for name in "abc":
        write_runs(inbox / f"{name}.csv", name)
    with monkeypatch.context() as patch:
        patch.setattr(process, "RECORDS_PER_PART", 1)
        found = staged()
    ingest.process_files(found["file_batches"][0], is_last_try=False)
    ingest.publish(found["plan"])
    assert records(warehouse) == {"a.csv": 9, "b.csv": 9, "c.csv": 9}


def test_a_batch_that_died_after_staging_stops_the_publish_until_it_is_redone(inbox, warehouse, monkeypatch):
    monkeypatch.setenv("STACKFACTOR_BATCH_SECONDS", "0")
    for name in "ab":
        write_runs(inbox / f"{name}.csv", name)
    found = ingest.discover()
    first, second = found["file_batches"]
    ingest.process_files(first, is_last_try=False)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(process, "end_attempt", lambda *_: 1 / 0)
        ingest.process_files(second, is_last_try=False)
    with pytest.raises(StackfactorError, match=r"were not processed, such as b\.csv"):
        ingest.publish(found["plan"])
    assert not reader.exists(warehouse)
    ingest.process_files(second, is_last_try=False)
    ingest.publish(found["plan"])
    assert records(warehouse) == {"a.csv": 9, "b.csv": 9}


@pytest.mark.parametrize("step", ["commit", "settle"])
def test_a_publish_cut_short_before_or_after_its_commit_happens_once(inbox, warehouse, monkeypatch, step):
    write_runs(inbox / "a.csv", "a")
    write_broken(inbox / "b.pdf")
    path = staged()["plan"]
    plan = Plan.load(Path(path))
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(publishing, step, lambda *_: (warehouse / ".publishing").exists() and 1 / 0)
        ingest.publish(path)
    counts = ingest.publish(path)
    assert (counts["files_loaded"], counts["files_failed"]) == (1, 1)
    assert ingest.publish(path) == counts
    assert [row["file"] for row in finish(plan).problems] == ["b.pdf"]
    assert (records(warehouse), reader.generation(warehouse)) == ({"a.csv": 9}, 1)
    with pytest.raises(StackfactorError, match=r"b\.pdf \(failed\)"):
        ingest.report_bad_files(counts["batch"])


def test_a_run_overtaken_by_another_ingest_still_publishes_each_file_once(inbox, warehouse):
    for name in "ab":
        write_runs(inbox / f"{name}.csv", name)
    found = staged()
    stackfactor.ingest(inbox / "a.csv", warehouse)
    assert ingest.publish(found["plan"])["files_loaded"] == 1
    assert records(warehouse) == {"a.csv": 9, "b.csv": 9}


def test_a_passing_fault_is_retried_and_cured(inbox, warehouse):
    file = write_runs(inbox / "a.csv", "a")
    found = ingest.discover()
    file.rename(inbox / ".away")
    with pytest.raises(PassingError, match=r"a\.csv"):
        ingest.process_files(found["file_batches"][0], is_last_try=False)
    (inbox / ".away").rename(file)
    assert ingest.process_files(found["file_batches"][0], is_last_try=False) == {"loaded": 1}
    ingest.report_bad_files(ingest.publish(found["plan"])["batch"])
    assert records(warehouse) == {"a.csv": 9}


def test_a_file_that_keeps_timing_out_fails_one_run_per_version(inbox, tmp_path, monkeypatch):
    (tmp_path / "limits.toml").write_text("[limits]\nseconds_per_file = 0.001")
    monkeypatch.setenv("STACKFACTOR_CONFIG", str(tmp_path / "limits.toml"))
    for level in (1, 2):
        write_runs(inbox / "slow.csv", "a", level)
        with pytest.raises(StackfactorError, match=r"slow\.csv \(failed\): Reading it took longer"):
            ingest.report_bad_files(ingest.publish(staged()["plan"])["batch"])
        found = ingest.discover()
        assert ingest.process_files(found["file_batches"][0], is_last_try=False) == {"failed": 1}
        ingest.report_bad_files(ingest.publish(found["plan"])["batch"])


def test_a_changed_setting_does_not_bring_back_an_old_bad_file(inbox, tmp_path, monkeypatch):
    write_broken(inbox / "old.pdf")
    ingest.publish(staged()["plan"])
    (tmp_path / "settings.toml").write_text('nondetects = "zero"')
    monkeypatch.setenv("STACKFACTOR_CONFIG", str(tmp_path / "settings.toml"))
    write_broken(inbox / "new.pdf")
    counts = ingest.publish(staged()["plan"])
    assert counts["files_failed"] == 2
    with pytest.raises(StackfactorError, match=r"new\.pdf") as raised:
        ingest.report_bad_files(counts["batch"])
    assert "old.pdf" not in str(raised.value)


def test_a_long_scan_is_read_by_pages_and_not_again(inbox, warehouse, tmp_path, monkeypatch):
    pdf = PdfBuilder(tmp_path / "digital.pdf", size=11, page=(460, 260))
    for page, level in enumerate(("21.5", "34.7")):
        if page:
            pdf.new_page()
        pdf.lines([f"Test ID: T-{page + 4}", ""])
        pdf.table([["Parameter", "Units", "Run 1", "Run 2", "Run 3"], ["NOx", "lb/hr", level, level, level]])
    pdf.save()
    with pypdfium2.PdfDocument(tmp_path / "digital.pdf") as document:
        first, second = (page.render(scale=300 / 72, grayscale=True).to_pil().copy() for page in document)
    first.save(inbox / "scan.pdf", save_all=True, append_images=[second], resolution=300)

    assert ingest.discover()["page_batches"] == []
    monkeypatch.setenv("STACKFACTOR_BATCH_SECONDS", str(workload.costs()["per_scanned_page"]))
    found = ingest.discover()
    assert [ingest.extract_pages(batch) for batch in found["page_batches"]] == [1, 1]
    cached = {path: path.stat().st_mtime_ns for path in warehouse.glob("cache/**/*-words-*")}
    assert len(cached) == 2
    ingest.process_files(found["file_batches"][0], is_last_try=False)
    ingest.publish(found["plan"])
    assert {path: path.stat().st_mtime_ns for path in cached} == cached
    rates = reader.query(warehouse, "SELECT value FROM test_factors WHERE unit = 'lb/hr' ORDER BY value")
    assert [row["value"] for row in rates] == pytest.approx([21.5, 34.7])
