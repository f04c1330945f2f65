"""A whole Airflow on this machine, on loopback only.

`airflow standalone` is not used because its log servers listen on every interface, and cannot be told otherwise.
"""

from __future__ import annotations

import json
import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from stackfactor.api import EXAMPLES
from warehouse.errors import StackfactorError, UsageError
from warehouse.system import AWAY_FROM_WINDOWS, IS_POSIX

LOOPBACK = "127.0.0.1"
START_SECONDS = 600
_STOP_SECONDS = 20


def dags_folder() -> Path:
    root = Path(__file__).resolve().parents[2]
    installed = root / "stackfactor_dags"
    return installed if installed.is_dir() else root / "dags"


def hostname() -> str:
    """What Airflow records as a task's host, and so where it would look for logs."""
    return os.environ.get("STACKFACTOR_LOOPBACK_ADDRESS", LOOPBACK)


def airflow_environment(home: Path, port: int, programs: Path = Path(sys.executable).parent) -> dict[str, str]:
    """This process's environment, with the settings of any other Airflow replaced by those of one in `home`."""
    settings = {
        "CORE__DAGS_FOLDER": str(dags_folder()),
        "CORE__LOAD_EXAMPLES": "False",
        "CORE__DAGS_ARE_PAUSED_AT_CREATION": "False",
        "CORE__HOSTNAME_CALLABLE": f"{__name__}.hostname",
        "CORE__PARALLELISM": str(max(2, os.cpu_count() or 1)),
        "CORE__EXECUTION_API_SERVER_URL": f"http://{LOOPBACK}:{port}/execution/",
        "CORE__SIMPLE_AUTH_MANAGER_PASSWORDS_FILE": str(home / "passwords.json"),
        "API__HOST": LOOPBACK,
        "API__PORT": str(port),
        "API__BASE_URL": f"http://{LOOPBACK}:{port}",
        "SCHEDULER__ENABLE_HEALTH_CHECK": "False",
        "METRICS__OTEL_ON": "False",
        "METRICS__STATSD_ON": "False",
        "TRACES__OTEL_ON": "False",
    }
    return (
        {name: value for name, value in os.environ.items() if not name.startswith("AIRFLOW")}
        | {f"AIRFLOW__{name}": value for name, value in settings.items()}
        | {"AIRFLOW_HOME": str(home), "PATH": f"{programs}{os.pathsep}{os.environ.get('PATH', '')}"}
    )


class Services:
    """Background processes, each with a log file. Leaving the block stops them and their children."""

    def __init__(self, logs: Path, environment: Mapping[str, str]) -> None:
        self.logs, self.environment = logs, dict(environment)
        self.running: dict[str, subprocess.Popen[bytes]] = {}
        logs.mkdir(parents=True, exist_ok=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for name in reversed(list(self.running)):
            self.stop(name)

    def start(self, name: str, command: Sequence[str], extra: Mapping[str, str] = {}, **options: Any) -> None:
        with (self.logs / f"{name}.log").open("ab") as log:
            self.running[name] = subprocess.Popen(
                command,
                env={**self.environment, **extra},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                **options,
            )

    def run(self, name: str, command: Sequence[str], **options: Any) -> None:
        self.start(name, command, **options)
        if self.running[name].wait():
            raise StackfactorError(f"{name} failed. See {self.logs / name}.log.")
        del self.running[name]

    def stop(self, name: str, grace: float = _STOP_SECONDS) -> None:
        import psutil

        process, family = self.running.pop(name), []
        if process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                leader = psutil.Process(process.pid)
                family = [leader, *leader.children(recursive=True)]
        if grace:
            process.terminate()
            with suppress(subprocess.TimeoutExpired):
                process.wait(grace)
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
        for member in family:  # tasks leave their service's process group
            with suppress(psutil.NoSuchProcess):
                member.kill()
        process.wait()

    def wait_until(self, condition: Callable[[], Any], what: str, seconds: float = START_SECONDS) -> Any:
        deadline = time.monotonic() + seconds
        while not (answer := condition()):
            for name, process in self.running.items():
                if process.poll() is not None:
                    raise StackfactorError(f"{name} stopped. See {self.logs / name}.log.")
            if time.monotonic() > deadline:
                raise StackfactorError(f"Waited {seconds:g} s for {what}. See the logs in {self.logs}.")
            time.sleep(1)
        return answer

    def start_airflow(self) -> None:
        # Both DAGs are registered before the scheduler starts, so that the report DAG hears of the first publish.
        self.run("migrate", ["airflow", "db", "migrate"])
        self.run("register", ["airflow", "dags", "reserialize"])
        self.start("api-server", ["airflow", "api-server"])
        self.wait_until(lambda: is_listening(int(self.environment["AIRFLOW__API__PORT"])), "Airflow's API server")
        self.start("dag-processor", ["airflow", "dag-processor"])
        self.start("scheduler", ["airflow", "scheduler", "--skip-serve-logs"])


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((LOOPBACK, port)) == 0


def start(home: Path, port: int) -> None:
    """Run until interrupted. Without STACKFACTOR_INBOX, the inbox is a new folder that holds the examples."""
    if not IS_POSIX:
        raise UsageError(f"Airflow does not run on Windows. {AWAY_FROM_WINDOWS}")
    home = home.absolute()
    environment = airflow_environment(home, port)
    if not shutil.which("airflow", path=environment["PATH"]):
        raise UsageError("Airflow is not installed. Install stackfactor with its `airflow` extra.")
    _require_free(port)
    home.mkdir(mode=0o700, parents=True, exist_ok=True)
    if not os.environ.get("STACKFACTOR_INBOX") and not (home / "inbox").exists():
        shutil.copytree(EXAMPLES, home / "inbox")
        for path in (home / "inbox").iterdir():
            os.utime(path, (time.time() - 86400,) * 2)  # complete, however lately they were installed
    for name in ("inbox", "warehouse"):
        variable = f"STACKFACTOR_{name.upper()}"
        environment[variable] = environment.get(variable) or str(home / name)
    passwords = home / "passwords.json"
    if not passwords.exists():
        passwords.touch(mode=0o600)
        passwords.write_text(json.dumps({"admin": secrets.token_urlsafe(12)}))
    for stop_signal in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(stop_signal, _interrupt_once)
    print("Starting Airflow. This takes about a minute.", flush=True)
    with suppress(KeyboardInterrupt), Services(home / "logs" / "services", environment) as services:
        services.start_airflow()
        services.run("trigger", ["airflow", "dags", "trigger", "stackfactor_ingest"])
        print(
            f"Airflow is at http://{LOOPBACK}:{port}, and has begun an ingest. Ctrl-C stops it.\n"
            f"  Log in     as admin, with the password in {passwords}\n"
            f"  Inbox      {environment['STACKFACTOR_INBOX']}\n"
            f"  Warehouse  {environment['STACKFACTOR_WAREHOUSE']}",
            flush=True,
        )
        services.wait_until(lambda: False, "Ctrl-C", float("inf"))


def _require_free(port: int) -> None:
    try:
        socket.create_server((LOOPBACK, port)).close()
    except (OSError, OverflowError) as error:
        raise UsageError(f"Port {port} cannot be used ({error}). Choose another with --port.") from None


def _interrupt_once(*_: object) -> None:
    """A second signal must not cut the stopping short."""
    for stop_signal in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(stop_signal, signal.SIG_IGN)
    print("Stopping Airflow.", flush=True)
    raise KeyboardInterrupt
