"""The stages of an ingest, which the command line, the Python API and Airflow all call."""
