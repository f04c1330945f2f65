"""Refreshes the factor report and the Data Docs after each publish of `stackfactor_ingest`."""

from airflow.sdk import dag, task

from stackfactor.scheduling.wiring import WAREHOUSE, no_retry_if_lasting, task_defaults


@task
def factor_report() -> str:
    from stackfactor.scheduling import reports

    with no_retry_if_lasting():
        return reports.refresh_factor_report()


@task
def data_docs() -> str:
    from stackfactor.scheduling import reports

    with no_retry_if_lasting():
        return reports.refresh_data_docs()


@dag(schedule=[WAREHOUSE], max_active_runs=1, default_args=task_defaults(), doc_md=__doc__, tags=["stackfactor"])
def stackfactor_reports() -> None:
    factor_report()
    data_docs()


stackfactor_reports()
