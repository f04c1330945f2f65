"""Scheduled ingestion: what the Airflow DAGs in dags/ do, as plain functions."""
