"""Faults that strike a real ingest. Run as a module, it is the command line with the fault in $MISHAP."""

import os
import resource
import signal
import sys
import time
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from unittest.mock import patch

from stackfactor.pipeline import reading

MODULE = "tests.stackfactor.pipeline.mishaps"


@contextmanager
def full_disk():
    """No file can grow past 100 bytes."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def work(plan, job):
    """Runs in the worker, in place of `read_job`. Without $MISHAP, each file meets the one that it is named for."""
    mishap, extract = os.environ["MISHAP"] or Path(job.file).stem, reading.extract
    if mishap == "worker dies":
        os.kill(os.getpid(), signal.SIGKILL)
    if mishap == "ingest killed while reading":
        os.kill(int(os.environ["MISHAP_INGEST"]), signal.SIGKILL)
    if mishap in ("worker hangs", "ingest killed while reading"):
        time.sleep(120)

    def troubled_extract(path, options):
        if mishap == "file vanishes":
            path.unlink()
        grids = extract(path, options)
        if mishap == "file changes":
            path.write_text(path.read_text() + "B,3,CO,99,lb/hr\n")
        return grids

    with patch.object(reading, "extract", troubled_extract):
        if mishap != "disk fills":
            return reading.read_job(plan, job)
        with full_disk():
            return reading.read_job(plan, job)


def in_workers(mishap=""):
    from stackfactor.pipeline import process

    @contextmanager
    def read_jobs(*arguments, **named):
        with patch.dict(os.environ, environment(mishap)), real(*arguments, **named) as outcomes:
            yield outcomes

    real = partial(process.read_jobs, work=work)
    return patch.object(process, "read_jobs", read_jobs)


def environment(mishap):
    return os.environ | {"MISHAP": mishap, "PYTHONPATH": str(Path(__file__).parents[3])}


if __name__ == "__main__":
    from importlib import import_module

    from stackfactor.cli import main

    os.environ["MISHAP_INGEST"] = str(os.getpid())
    with (
        import_module(MODULE).in_workers(os.environ["MISHAP"]),
        patch("stackfactor.pipeline.process.end_attempt", lambda *_: os.kill(os.getpid(), signal.SIGKILL)),
    ):
        main(sys.argv[1:])
