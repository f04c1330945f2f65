"""Loads what is new in `STACKFACTOR_INBOX` into `STACKFACTOR_WAREHOUSE`.

A failure of `report_bad_files` means that the good files were published; its log names the bad ones.
"""

from typing import Any

from airflow.sdk import dag, get_current_context, task
from airflow.sdk.exceptions import AirflowSkipException

from stackfactor.scheduling import environment
from stackfactor.scheduling.wiring import WAREHOUSE, no_retry_if_lasting, task_defaults


@task(multiple_outputs=True)
def discover() -> dict[str, Any]:
    from stackfactor.scheduling import ingest

    with no_retry_if_lasting():
        return dict(ingest.discover())


# Airflow maps only over the whole return value of a task.
@task
def list_batches(paths: list[str]) -> list[str]:
    return paths


@task
def extract_pages(batch: str) -> int:
    from stackfactor.scheduling import ingest

    with no_retry_if_lasting():
        return ingest.extract_pages(batch)


# Mapping over nothing skips a task, which must not skip those after it.
@task(trigger_rule="none_failed", multiple_outputs=False)
def extract_transform_gate(batch: str) -> dict[str, int]:
    from stackfactor.scheduling import ingest

    instance = get_current_context()["ti"]
    with no_retry_if_lasting():
        return ingest.process_files(batch, is_last_try=instance.try_number > instance.max_tries)


@task(trigger_rule="none_failed", outlets=[WAREHOUSE])
def publish(plan: str) -> str:
    from stackfactor.scheduling import ingest

    with no_retry_if_lasting():
        counts = ingest.publish(plan)
    if counts is None:
        raise AirflowSkipException("Nothing is new.")
    get_current_context()["outlet_events"][WAREHOUSE].extra = counts
    return counts["batch"]


@task
def report_bad_files(batch: str) -> None:
    from stackfactor.scheduling import ingest

    with no_retry_if_lasting():
        ingest.report_bad_files(batch)


@dag(
    schedule=environment.schedule(),
    catchup=False,
    max_active_runs=1,
    max_active_tasks=1024,
    default_args=task_defaults(),
    doc_md=__doc__,
    tags=["stackfactor"],
)
def stackfactor_ingest() -> None:
    found = discover()
    pages = extract_pages.expand(batch=list_batches.override(task_id="list_page_batches")(found["page_batches"]))
    files = extract_transform_gate.expand(
        batch=list_batches.override(task_id="list_file_batches")(found["file_batches"])
    )
    published = publish(found["plan"])
    pages >> files >> published
    report_bad_files(published)


stackfactor_ingest()
