import base64
import re
import subprocess
import sys
from pathlib import Path

import yaml

from stackfactor.cli import main
from stackfactor.dashboard import server

ROOT = Path(__file__).parents[2]
TEXT = (ROOT / "docker-compose.yml").read_text()
SERVICES = yaml.safe_load(TEXT)["services"]


def test_it_follows_the_compose_schema():
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    done = subprocess.run([*command, ROOT / "docker-compose.yml"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_services_are_checked_unprivileged_and_on_loopback():
    for name, service in SERVICES.items():
        assert service["user"] not in ("root", "0"), name
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", [])), name
        assert name == "migrate" or service["healthcheck"]["test"], name


def test_the_dashboard_takes_files_behind_its_secret_and_checks_the_host(monkeypatch):
    started = []
    monkeypatch.setattr(server, "_check_address", lambda host, port: None)
    monkeypatch.setattr(server, "_run_streamlit", lambda arguments, access, port: started.append(access))
    (name,) = [name for name, value in SERVICES["dashboard"]["environment"].items() if "DASHBOARD_SECRET" in value]
    monkeypatch.setenv(name, "made-up secret 123")
    assert main([re.sub(r"\$\{\w+:-(.*)\}", r"\1", word) for word in SERVICES["dashboard"]["command"][1:]]) == 0
    assert (started[0].mode, started[0].secret) == ("writable", "made-up secret 123")
    assert set(started[0].allowed_hosts) == {"localhost", "127.0.0.1", "::1"}


def test_nothing_keeps_workers_from_scaling():
    assert not {"ports", "container_name", "hostname"} & set(SERVICES["worker"])


def test_each_secret_is_required_and_generated(tmp_path):
    def generate(name):
        code = subprocess.run([ROOT / "scripts/make_secrets.sh", tmp_path / name], capture_output=True).returncode
        return code, dict(line.split("=", 1) for line in (tmp_path / name).read_text().splitlines())

    (_, first), (_, second) = generate("first"), generate("second")
    assert set(first) == set(re.findall(r"\$\{(\w+):\?", TEXT))
    assert not set(first.values()) & set(second.values())
    assert len(base64.urlsafe_b64decode(first["AIRFLOW_FERNET_KEY"])) == 32
    assert (tmp_path / "first").stat().st_mode & 0o077 == 0
    assert generate("first") == (0, first)
    (tmp_path / "older").write_text("POSTGRES_PASSWORD=kept")
    _, completed = generate("older")
    assert set(completed) == set(first) and completed["POSTGRES_PASSWORD"] == "kept"
    for service in SERVICES.values():
        for name, value in service.get("environment", {}).items():
            if re.search("(PASSWORD|SECRET|KEY|AUTH|CONN|BACKEND|BROKER_URL)$", name):
                assert ":?" in value, name
