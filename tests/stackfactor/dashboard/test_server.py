import socket

import pytest

from stackfactor.cli import main
from stackfactor.dashboard import server


@pytest.fixture
def start(monkeypatch, tmp_path):
    """Run the command up to where it would listen."""
    from streamlit import net_util
    from streamlit.web import bootstrap

    calls = []
    monkeypatch.setattr(server, "_check_address", lambda host, port: None)
    monkeypatch.setattr(bootstrap, "load_config_options", lambda options: None)
    monkeypatch.setattr(bootstrap, "run", lambda script, _, arguments, options: calls.append((arguments[1], options)))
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
    assert start("--host", host, "--allow-writes")[0] == "writable"


def test_what_stops_it_from_starting_names_the_fix(tmp_path, monkeypatch, capsys):
    def complaint(*arguments):
        assert main(["dashboard", "--warehouse", str(tmp_path), *arguments]) != 0
        return capsys.readouterr().err

    monkeypatch.setattr(server, "_run_streamlit", lambda *_: None)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "Choose another --port" in complaint("--port", str(taken.getsockname()[1]))
    assert "from 1 to 65535" in complaint("--port", "70000")
    assert "--host is empty" in complaint("--host", "")
    assert "is not a file" in complaint("--webfire", str(tmp_path / "absent.csv"))
    monkeypatch.setattr(server, "find_spec", lambda name: None)
    assert "pip install 'stackfactor[dashboard]'" in complaint()
