"""Stack test records to a checked warehouse of emission factors.

>>> import stackfactor
>>> result = stackfactor.ingest("reports/", warehouse="wh")  # doctest: +SKIP
>>> stackfactor.sql("SELECT * FROM test_factors", warehouse="wh")  # doctest: +SKIP
"""

from stackfactor.name_clashes import refuse_name_clashes

refuse_name_clashes()

from stackfactor.api import amend, audit, demo, explain, ingest, inspect, sql, status, tables  # noqa: E402
from warehouse.errors import FileError, PassingError, StackfactorError, UsageError  # noqa: E402

__all__ = [
    "FileError",
    "PassingError",
    "StackfactorError",
    "UsageError",
    "amend",
    "audit",
    "demo",
    "explain",
    "ingest",
    "inspect",
    "sql",
    "status",
    "tables",
]
