"""Ways to spare a test the waits that it is not about. Each gives what the product's own code would.

A small ingest spends most of its time on starting a worker, opening DuckDB, setting up each expectation and waiting
for the disk. Over a thousand ingests, that would take the suite past its quarter of an hour.
"""

import os
import pickle
from contextlib import nullcontext

import pandas as pd

from expectations.gate import Gate
from stackfactor.pipeline import process
from stackfactor.pipeline.reading import read_job
from warehouse import reader
from warehouse.layout import STATE_TABLE, database_path
from warehouse.manifest import refuse_newer_format
from warehouse.schema import schema_hash

_MOST_OPEN_DATABASES = 3
_MOST_ROWS_REMEMBERED = 200
_verdicts = {}


def read_in_this_process(patch):
    def read_jobs(plan, jobs, work=read_job, on_pages=None):
        return nullcontext(pickle.loads(pickle.dumps(work(plan, job))) for job in jobs)

    patch.setattr(process, "read_jobs", read_jobs)


def skip_waiting_for_the_disk(patch):
    patch.setattr(os, "fsync", lambda descriptor: None)


def remember_verdicts(patch):
    """Great Expectations checks each rule once on each column of values."""
    validate = Gate._validate

    def remembering(gate, suite, rules, frame):
        if len(frame) > _MOST_ROWS_REMEMBERED:
            return validate(gate, suite, rules, frame)
        keys = [(suite, repr(rule), repr(gate.settings), _content(frame[rule.column])) for rule in rules]
        if new := {key: rule for key, rule in zip(keys, rules, strict=True) if key not in _verdicts}:
            asked = Gate(gate.settings)
            unexpected = validate(asked, suite, list(new.values()), frame)
            _verdicts.update(zip(new, zip(unexpected, asked.results, strict=True), strict=True))
        gate.results += [dict(_verdicts[key][1]) for key in keys]
        return [list(_verdicts[key][0]) for key in keys]

    patch.setattr(Gate, "_validate", remembering)


def _content(column: pd.Series):
    return str(column.dtype), repr(column.tolist()), tuple(column.index)


def keep_databases_open(patch):
    """Open each version of a warehouse's file once. Returns what closes them."""
    connect, opened, current = reader.connect, {}, schema_hash()

    def sharing(warehouse):
        if not reader.exists(warehouse):
            return connect(warehouse)
        refuse_newer_format(warehouse)
        file = database_path(warehouse).stat()
        version = (warehouse.absolute(), file.st_ino, file.st_ctime_ns, file.st_size)
        if version not in opened:
            connection = connect(warehouse)
            # An older warehouse is shown through views that belong to one connection.
            if connection.execute(f"SELECT schema_hash FROM {STATE_TABLE}").fetchall() != [(current,)]:
                return connection
            if len(opened) == _MOST_OPEN_DATABASES:
                del opened[next(iter(opened))]
            opened[version] = connection
        return opened[version].cursor()

    patch.setattr(reader, "connect", sharing)
    return opened.clear
