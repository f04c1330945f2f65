"""What the DAGs share. This is the one module here that imports Airflow."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from airflow.sdk import Asset
from airflow.sdk.exceptions import AirflowFailException

from stackfactor.scheduling import environment
from warehouse.errors import PassingError, StackfactorError

WAREHOUSE = Asset("stackfactor_warehouse")


def task_defaults() -> dict[str, Any]:
    return {
        "retries": int(environment.number("RETRIES")),
        "retry_delay": timedelta(seconds=environment.number("RETRY_SECONDS")),
    }


@contextmanager
def no_retry_if_lasting() -> Iterator[None]:
    """Fail the task at once for a fault that only the user can cure. Airflow retries any other."""
    try:
        yield
    except PassingError:
        raise
    except StackfactorError as error:
        raise AirflowFailException(str(error)) from None
