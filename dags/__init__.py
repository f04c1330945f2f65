"""The Airflow DAGs. They only wire up the tasks in stackfactor.scheduling."""
