"""The command line's shell, and the commands that only read or repair."""

import json
import signal
import subprocess
import sys

import pyarrow as pa
import pytest

from stackfactor.cli import main
from tests.loaders.batches import load

COMMAND = [sys.executable, "-m", "stackfactor"]


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    folder = tmp_path_factory.mktemp("warehouse")
    files = {"file": ["a.csv", "z\x1b[2J.mdb"], "status": ["loaded", "failed"], "message": [None, "It is cut off."]}
    load(folder, "first", {"a.csv": [0.123456]}, files=pa.table(files))
    return folder


@pytest.fixture
def run(capsys, monkeypatch):
    monkeypatch.delenv("STACKFACTOR_WAREHOUSE", raising=False)
    return lambda *arguments: (main(list(map(str, arguments))), *capsys.readouterr())


def test_help_and_version(run):
    code, out, _ = run("--help")
    assert code == 0
    assert out.index("    status") < out.index("    sql") < out.index("    rebuild")
    assert run() == (2, out, "")
    assert run("--version")[1].startswith("stackfactor 0.")


@pytest.mark.parametrize(
    ("format", "expected"),
    [("table", " value\n------\n0.1235\n"), ("csv", "value\n0.123456\n"), ("json", '[{"value": 0.123456}]\n')],
)
def test_sql(run, warehouse, monkeypatch, format, expected):
    monkeypatch.setenv("STACKFACTOR_WAREHOUSE", str(warehouse))
    assert run("sql", "SELECT value FROM test_factors", "--format", format) == (0, expected, "")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["sql", "SELECT 1"], "--warehouse"),
        (["sql", "SELECT 1", "--warehouse", ""], "path is empty"),
        (["sql", "SELECT 1", "--warehouse", "{dir}/\x1b[2J"], "no warehouse"),
        (["sql", "SELECT valeu FROM test_factors", "--warehouse", "{dir}"], "valeu"),
        (["sql", "SELECT '\udcff'", "--warehouse", "{dir}"], "UTF-8"),
        (["sql", "DROP TABLE files", "--warehouse", "{dir}"], "read-only"),
        (["sql", "", "--warehouse", "{dir}"], "empty"),
        (["tables", "{dir}/absent.csv"], "does not exist"),
        (["tables", "x", "--separator", "ab"], "one character"),
        (["frobnicate"], "invalid choice"),
    ],
)
def test_a_wrong_call_gets_one_line_and_exit_2(run, warehouse, arguments, message):
    code, out, err = run(*(argument.format(dir=warehouse) for argument in arguments))
    assert (code, out) == (2, "")
    assert message in err and err[:-1].isprintable()


def test_status_puts_trouble_first(run, warehouse):
    out = run("status", "--warehouse", warehouse)[1]
    assert "Files: 1 failed, 1 loaded" in out and "\x1b" not in out
    assert out.index("first") < out.index("It is cut off.") < out.index("a.csv")
    listed = json.loads(run("status", "--warehouse", warehouse, "--format", "json")[1])
    assert (len(listed["batches"]), len(listed["files"])) == (1, 2)


def test_verify_and_rebuild(run, tmp_path):
    load(tmp_path, "1", {"a": [1]})
    (tmp_path / "warehouse.duckdb").write_text("damaged")
    commands = ["status", "verify", "rebuild", "verify", "status"]
    assert [run(command, "--warehouse", tmp_path)[0] for command in commands] == [1, 1, 0, 0, 0]


def test_tables(run, tmp_path):
    path = tmp_path / "runs.csv"
    path.write_text("Test;Run;NOx\n31.10;1;=2+2\n31.1;2;\n")
    (table,) = json.loads(run("tables", path, "--format", "json", "--separator", ";")[1])
    assert table["rows"] == [["Test", "Run", "NOx"], ["31.10", "1", "=2+2"], ["31.1", "2", None]]
    assert list(table) == ["name", "page", "rows"]
    assert run("tables", path, "--format", "csv")[1] == "Test,Run,NOx\n31.10,1,'=2+2\n31.1,2,\n"
    path.write_text("")
    code, _, err = run("tables", path)
    assert code == 1 and "runs.csv" in err


@pytest.mark.parametrize("arguments", [["--help"], ["sql", "SELECT * FROM files"], ["status"]])
def test_reading_imports_no_heavy_library(warehouse, arguments):
    code = """
import sys, stackfactor.cli
assert stackfactor.cli.main() == 0
assert not {"great_expectations", "numpy", "pandas", "pyarrow"} & set(sys.modules)"""
    result = subprocess.run([sys.executable, "-c", code, *arguments, "--warehouse", warehouse], capture_output=True)
    assert (result.returncode, result.stderr) == (0, b"")


@pytest.mark.parametrize("code", [130, 141])
def test_ctrl_c_and_a_closed_pipe_are_quiet(warehouse, code):
    with subprocess.Popen(
        [*COMMAND, "sql", "--warehouse", warehouse, "FROM range(1000000000)"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits "ignore"
    ) as process:
        process.stdout.readline()
        if code == 130:
            process.send_signal(signal.SIGINT)
            process.stdout.read()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", code)
