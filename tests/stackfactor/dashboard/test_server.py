import socket
import sys
from types import SimpleNamespace

import pytest

from stackfactor.cli import main
from stackfactor.dashboard import server
from stackfactor.dashboard.access import SECRET_VARIABLE, read_secret
from warehouse.errors import UsageError


@pytest.fixture
def start(monkeypatch, tmp_path):
    """Run the command up to where it would listen."""
    import streamlit
    from streamlit import net_util

    calls = []
    monkeypatch.setattr(server, "_check_address", lambda host, port: None)
    monkeypatch.setattr(sys, "argv", [])
    monkeypatch.delenv(SECRET_VARIABLE, raising=False)
    app = SimpleNamespace(run=lambda config: calls.append((sys.argv[2], config)))
    monkeypatch.setattr(streamlit, "App", lambda script, middleware: app)
    for name in ("get_external_ip", "get_internal_ip"):
        monkeypatch.setattr(net_util, name, lambda: "looked up")

    def run(*arguments):
        assert main(["dashboard", "--warehouse", str(tmp_path / "warehouse"), *arguments]) == 0
        return calls.pop()

    return run


def test_by_default_it_listens_on_loopback_and_asks_nobody(start):
    from streamlit import config, net_util

    mode, options = start()
    assert (mode, options["server.address"], options["browser.gatherUsageStats"]) == ("writable", "127.0.0.1", False)
    assert set(options["server.allowedHosts"]) == {"localhost", "127.0.0.1", "::1"}
    assert (net_util.get_external_ip(), net_util.get_internal_ip()) == (None, None)
    assert set(options) <= set(config.get_config_options())


@pytest.mark.parametrize("host", ["localhost", "::1", "127.0.0.2"])
def test_loopback_may_write(start, host):
    assert start("--host", host)[0] == "writable"


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "192.0.2.7", "localhost.example"])
def test_beyond_loopback_writing_is_off_until_switched_on(start, host, capsys):
    assert start("--host", host)[0] == "read-only"
    assert "no login" in capsys.readouterr().out
    assert start("--host", host, "--allow-writes")[0] == "corrections-only"


@pytest.mark.parametrize("shared", [("--host", "0.0.0.0"), ("--allow-host", "factors.example")])
def test_a_shared_dashboard_takes_files_only_with_the_secret_and_writing(start, shared, monkeypatch, capsys):
    assert start(*shared, "--allow-writes")[0] == "corrections-only"
    monkeypatch.setenv(SECRET_VARIABLE, "made-up secret 123")
    assert (start(*shared)[0], start(*shared, "--allow-writes")[0]) == ("read-only", "writable")
    assert "made-up secret" not in capsys.readouterr().out


def test_a_file_outranks_the_environment_and_a_slip_in_either_stops_it(tmp_path, monkeypatch):
    monkeypatch.setenv(SECRET_VARIABLE, "")
    file = tmp_path / "secret"
    file.write_bytes(b"\xef\xbb\xbfsaved in Notepad\r\n")
    assert read_secret(file) == "saved in Notepad"
    for content in (b"short", b"two long lines\nof secret text", "saved in PowerShell".encode("utf-16")):
        file.write_bytes(content)
        for source in (file, None, tmp_path / "absent"):
            with pytest.raises(UsageError, match="the secret"):
                read_secret(source)


def test_uploads_have_the_limit_of_an_ingest(start, tmp_path, monkeypatch):
    (tmp_path / "limits.toml").write_text("[limits]\nfile_megabytes = 7\n")
    monkeypatch.setenv("STACKFACTOR_CONFIG", str(tmp_path / "limits.toml"))
    assert start()[1]["server.maxUploadSize"] == 7


def test_what_stops_it_from_starting_names_the_fix(tmp_path, monkeypatch, capsys):
    def complaint(*arguments):
        assert main(["dashboard", "--warehouse", str(tmp_path), *arguments]) != 0
        return capsys.readouterr().err

    monkeypatch.setattr(server, "_run_streamlit", lambda *_: None)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "Choose another --port" in complaint("--port", str(taken.getsockname()[1]))
    assert "from 1 to 65535" in complaint("--port", "70000")
    assert "Give a name alone" in complaint("--allow-host", "https://factors.example")
    assert "--host is empty" in complaint("--host", "")
    assert "is not a file" in complaint("--webfire", str(tmp_path / "absent.csv"))
    monkeypatch.setattr(server, "find_spec", lambda name: None)
    assert "pip install 'stackfactor[dashboard]'" in complaint()
