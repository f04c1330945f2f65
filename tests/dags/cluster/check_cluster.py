"""The topology of docker-compose.yml as native processes on loopback. Only `make test-cluster` runs it."""

import os
import re
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import psutil
import pytest
import yaml

import stackfactor
from loaders.verify import verify
from stackfactor.api import EXAMPLES
from stackfactor.scheduling.local import LOOPBACK, Services, airflow_environment, is_listening
from stackfactor.scheduling.workload import costs
from tests.dags.support import assert_same_content, write_runs
from warehouse import reader

ROOT = Path(__file__).parents[3]
COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
# Each worker gives its own loopback address as its host name, which Airflow records with each task.
WORKERS = {"127.0.0.2": "worker-a", "127.0.0.3": "worker-b"}
N_FILES = 5000
SECONDS = 1500


def free_port():
    with socket.create_server((LOOPBACK, 0)) as server:
        return server.getsockname()[1]


def postgres_program(name):
    debian = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"))
    return str(debian[-1]) if debian else name


def compose_settings(secrets, postgres_port, redis_port):
    """The workers' variables in docker-compose.yml, with its secrets filled in and its hosts moved to loopback."""
    return {
        name: re.sub(r"\$\{(\w+):[-?]([^}]*)\}", lambda match: secrets.get(match[1], match[2]), value)
        .replace("@postgres:5432", f"@{LOOPBACK}:{postgres_port}")
        .replace("@redis:6379", f"@{LOOPBACK}:{redis_port}")
        for name, value in COMPOSE["worker"]["environment"].items()
        if name != "AIRFLOW__CORE__EXECUTION_API_SERVER_URL"
    }


class Cluster(Services):
    def __init__(self, folder, database_folder):
        self.folder, self.database_folder = folder, database_folder
        self.inbox, self.warehouse = folder / "inbox", folder / "warehouse"
        subprocess.run([ROOT / "scripts/make_secrets.sh", folder / "secrets"], check=True)
        self.secrets = dict(line.split("=", 1) for line in (folder / "secrets").read_text().splitlines())
        self.postgres_port, self.redis_port = free_port(), free_port()
        environment = airflow_environment(folder / "airflow", free_port(), ROOT / "build/cluster-venv/bin")
        environment |= compose_settings(self.secrets, self.postgres_port, self.redis_port)
        environment |= {
            "AIRFLOW__CELERY__WORKER_CONCURRENCY": "1",
            "AIRFLOW__SCHEDULER__TASK_INSTANCE_HEARTBEAT_TIMEOUT": "60",
            "AIRFLOW__CELERY__OPERATION_TIMEOUT": "30",
            "STACKFACTOR_INBOX": str(self.inbox),
            "STACKFACTOR_WAREHOUSE": str(self.warehouse),
            "STACKFACTOR_SCHEDULE": "none",
            "STACKFACTOR_SETTLE_SECONDS": "0",
            "STACKFACTOR_BATCH_SECONDS": str(N_FILES * costs()["per_file"] / 5),
            "STACKFACTOR_RETRY_SECONDS": "1",
            "PGPASSWORD": self.secrets["POSTGRES_PASSWORD"],
        }
        super().__init__(folder / "logs", environment)

    def start_all(self):
        self.start_postgres()
        redis = ["redis-server", "--bind", LOOPBACK, "--port", str(self.redis_port), "--save", ""]
        self.start("redis", [*redis, "--requirepass", self.secrets["REDIS_PASSWORD"]], cwd=self.folder)
        self.wait_until(lambda: is_listening(self.redis_port), "Redis")
        self.start_airflow()
        for address, name in WORKERS.items():
            options = ["--skip-serve-logs", "--celery-hostname", name, "--pid", str(self.folder / f"{name}.pid")]
            self.start(name, ["airflow", "celery", "worker", *options], {"STACKFACTOR_LOOPBACK_ADDRESS": address})
        for name in WORKERS.values():
            self.wait_until(lambda name=name: f"{name} ready" in (self.logs / f"{name}.log").read_text(), name)

    def start_postgres(self):
        password, data = self.database_folder / "password", str(self.database_folder / "data")
        password.write_text(self.secrets["POSTGRES_PASSWORD"])
        options = {"cwd": self.database_folder}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root
            options["user"] = "postgres"
            shutil.chown(self.database_folder, "postgres")
        access = ["--username=airflow", "--auth=scram-sha-256", f"--pwfile={password}"]
        self.run("initdb", [postgres_program("initdb"), *access, "--encoding=UTF8", "--no-locale", data], **options)
        address = ["-h", LOOPBACK, "-p", str(self.postgres_port)]
        self.start("postgres", [postgres_program("postgres"), "-D", data, *address, "-k", ""], **options)
        self.wait_until(lambda: not subprocess.call([postgres_program("pg_isready"), "-q", *address]), "PostgreSQL")
        self.run("createdb", [postgres_program("createdb"), *address, "-U", "airflow", "airflow"])

    def run_health_checks(self):
        """Those of docker-compose.yml, aimed at these processes."""
        port = self.environment["AIRFLOW__API__PORT"]
        for service in ("api-server", "scheduler", "dag-processor", "worker"):
            kind, *words = COMPOSE[service]["healthcheck"]["test"]
            words = [word.replace(":8080", f":{port}").replace("$$(hostname)", "worker-a") for word in words]
            self.run(f"health-{service}", ["sh", "-c", *words] if kind == "CMD-SHELL" else words)

    def rows(self, sql):
        command = [postgres_program("psql"), "-XAt", "-h", LOOPBACK, "-p", str(self.postgres_port), "-U", "airflow"]
        output = subprocess.check_output([*command, "-c", sql], env=self.environment, text=True)
        return [line.split("|") for line in output.splitlines()]

    def batches(self, state):
        """The number, worker and tries of each batch of files in that state."""
        rows = self.rows(
            "SELECT map_index, hostname, try_number FROM task_instance "
            f"WHERE task_id = 'extract_transform_gate' AND state = '{state}' ORDER BY map_index"
        )
        return [(int(number), WORKERS[host], int(tries)) for number, host, tries in rows]

    def ended_runs(self, dag):
        return self.rows(f"SELECT state FROM dag_run WHERE dag_id = '{dag}' AND state IN ('success', 'failed')")

    def failures(self):
        logs = sorted(self.folder.glob("airflow/logs/dag_id=*/**/*.log"))
        return "\n".join(error for log in logs for error in re.findall(r'"exc_value":"([^"]*)', log.read_text()))

    def processes(self):
        leaders = [psutil.Process(process.pid) for process in self.running.values()]
        return [process for leader in leaders for process in (leader, *leader.children(recursive=True))]


@pytest.fixture
def cluster(tmp_path):
    # pytest's own folder is closed to the user that PostgreSQL runs as.
    with tempfile.TemporaryDirectory() as database_folder, Cluster(tmp_path, Path(database_folder)) as cluster:
        print(f"\nStarting the cluster. Its logs are in {cluster.logs}")
        cluster.start_all()
        yield cluster
        started = cluster.processes()
    _, alive = psutil.wait_procs(started, timeout=10)
    assert not [process for process in alive if process.status() != psutil.STATUS_ZOMBIE]


def test_killing_a_worker_loses_and_doubles_nothing(cluster, tmp_path):
    shutil.copytree(EXAMPLES, cluster.inbox)
    for number in range(N_FILES):
        write_runs(cluster.inbox / f"runs-{number:04d}.csv", f"T-{number}", level=50 + number / 10)
    ours = {process.pid for process in cluster.processes()}
    listening = {c.laddr.ip for c in psutil.net_connections() if c.status == psutil.CONN_LISTEN and c.pid in ours}
    assert listening == {LOOPBACK}
    cluster.run_health_checks()
    cluster.run("trigger", ["airflow", "dags", "trigger", "stackfactor_ingest"])

    def begun_after_both_finished_one():
        assert not cluster.ended_runs("stackfactor_ingest"), "the run ended before a worker could be killed"
        if {worker for _, worker, _ in cluster.batches("success")} != set(WORKERS.values()):
            return []
        return [
            (number, worker)
            for number, worker, _ in cluster.batches("running")
            if any(cluster.warehouse.glob(f"staging/*/attempts/files-{number:04d}-*"))
            and not any(cluster.warehouse.glob(f"staging/*/files-{number:04d}.report.json"))
        ]

    interrupted, victim = cluster.wait_until(begun_after_both_finished_one, "both to finish a batch", SECONDS)[-1]
    cluster.stop(victim, grace=0)
    print(f"Killed {victim} and its children with SIGKILL during batch {interrupted}")
    assert not reader.exists(cluster.warehouse)

    cluster.wait_until(lambda: cluster.ended_runs("stackfactor_ingest"), "the ingest", SECONDS)
    assert cluster.ended_runs("stackfactor_ingest") == [["success"]], cluster.failures()
    batches = cluster.batches("success")
    print("(batch, worker, tries):", *batches)
    assert {worker for _, worker, _ in batches} == set(WORKERS.values())
    _, worker, tries = batches[interrupted]
    assert worker != victim and tries == 2

    cluster.wait_until(lambda: cluster.ended_runs("stackfactor_reports"), "the reports", SECONDS)
    assert cluster.ended_runs("stackfactor_reports") == [["success"]], cluster.failures()
    assert cluster.rows("SELECT count(*) FROM asset_event") == [["1"]]
    assert reader.generation(cluster.warehouse) == 1
    assert verify(cluster.warehouse) == []
    assert not any((cluster.warehouse / "staging").iterdir())
    counts = "SELECT count(*) AS n, count(DISTINCT (file, run, pollutant)) AS once FROM records WHERE file ^@ 'runs-'"
    assert reader.query(cluster.warehouse, counts) == [{"n": 9 * N_FILES, "once": 9 * N_FILES}]
    assert stackfactor.ingest(cluster.inbox, tmp_path / "one-machine").ok
    assert_same_content(cluster.warehouse, tmp_path / "one-machine")
