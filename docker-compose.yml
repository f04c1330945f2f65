# Airflow on CeleryExecutor, with the dashboard. See docs/guides/scheduling-ingests.md.
#
#   make .env && mkdir -p inbox
#   docker compose up --build --detach --scale worker=3

name: stackfactor

x-stackfactor: &stackfactor
  build: .
  user: "50000"
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-airflow-environment: &airflow-environment
  AIRFLOW__CORE__EXECUTOR: CeleryExecutor
  AIRFLOW__CORE__LOAD_EXAMPLES: "False"
  AIRFLOW__CORE__DAGS_ARE_PAUSED_AT_CREATION: "False"
  AIRFLOW__CORE__PARALLELISM: ${AIRFLOW_PARALLELISM:-32}
  AIRFLOW__CORE__EXECUTION_API_SERVER_URL: http://api-server:8080/execution/
  AIRFLOW__CORE__FERNET_KEY: ${AIRFLOW_FERNET_KEY:?run make .env}
  AIRFLOW__API__SECRET_KEY: ${AIRFLOW_API_SECRET:?run make .env}
  AIRFLOW__API_AUTH__JWT_SECRET: ${AIRFLOW_JWT_SECRET:?run make .env}
  AIRFLOW__DATABASE__SQL_ALCHEMY_CONN: postgresql+psycopg://airflow:${POSTGRES_PASSWORD:?run make .env}@postgres:5432/airflow
  AIRFLOW__CELERY__RESULT_BACKEND: db+postgresql+psycopg://airflow:${POSTGRES_PASSWORD:?run make .env}@postgres:5432/airflow
  AIRFLOW__CELERY__BROKER_URL: redis://:${REDIS_PASSWORD:?run make .env}@redis:6379/0
  AIRFLOW__CELERY__WORKER_CONCURRENCY: ${WORKER_CONCURRENCY:-2}
  # A backfill queues more batches than there are workers, and by default Airflow gives up on one after 10 minutes.
  AIRFLOW__SCHEDULER__TASK_QUEUED_TIMEOUT: ${AIRFLOW_QUEUED_SECONDS:-3600}
  AIRFLOW__METRICS__OTEL_ON: "False"
  AIRFLOW__TRACES__OTEL_ON: "False"
  STACKFACTOR_SCHEDULE: ${STACKFACTOR_SCHEDULE:-@daily}
  STACKFACTOR_SETTLE_SECONDS: ${STACKFACTOR_SETTLE_SECONDS:-}
  STACKFACTOR_BATCH_SECONDS: ${STACKFACTOR_BATCH_SECONDS:-}
  STACKFACTOR_RETRIES: ${STACKFACTOR_RETRIES:-}
  STACKFACTOR_RETRY_SECONDS: ${STACKFACTOR_RETRY_SECONDS:-}
  STACKFACTOR_CONFIG: ${STACKFACTOR_CONFIG:-}

x-airflow: &airflow
  <<: *stackfactor
  environment: *airflow-environment
  volumes:
    - airflow-logs:/opt/airflow/logs
  depends_on:
    postgres: {condition: service_healthy}
    redis: {condition: service_healthy}
    migrate: {condition: service_completed_successfully}

x-health: &health
  interval: 30s
  timeout: 30s
  retries: 5
  start_period: 120s

services:
  postgres:
    image: postgres:15
    user: postgres
    restart: unless-stopped
    environment:
      POSTGRES_USER: airflow
      POSTGRES_DB: airflow
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?run make .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      <<: *health
      # By TCP, since the server that runs during the first start-up listens on its socket only.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, airflow]
      interval: 5s

  redis:
    image: redis:7.2
    user: redis
    restart: unless-stopped
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?run make .env}
    command: [redis-server, --requirepass, "${REDIS_PASSWORD:?run make .env}"]
    healthcheck:
      <<: *health
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 5s

  migrate:
    <<: *airflow
    restart: "no"
    command: [sh, -c, airflow db migrate && airflow dags reserialize]
    depends_on:
      postgres: {condition: service_healthy}

  api-server:
    <<: *airflow
    environment:
      <<: *airflow-environment
      AIRFLOW__CORE__SIMPLE_AUTH_MANAGER_PASSWORDS_FILE: /opt/airflow/passwords.json
      AIRFLOW_ADMIN_PASSWORD: ${AIRFLOW_ADMIN_PASSWORD:?run make .env}
    command:
      - sh
      - -c
      - >-
        python -c "import json, os; print(json.dumps({'admin': os.environ['AIRFLOW_ADMIN_PASSWORD']}))"
        > /opt/airflow/passwords.json && exec airflow api-server
    ports:
      - 127.0.0.1:8080:8080
    healthcheck:
      <<: *health
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8080/api/v2/version')"]

  scheduler:
    <<: *airflow
    command: [airflow, scheduler, --skip-serve-logs]
    healthcheck:
      <<: *health
      test: [CMD, airflow, jobs, check, --job-type, SchedulerJob, --local]

  dag-processor:
    <<: *airflow
    command: [airflow, dag-processor]
    healthcheck:
      <<: *health
      test: [CMD, airflow, jobs, check, --job-type, DagProcessorJob, --local]

  worker:
    <<: *airflow
    # The API server reads task logs from the shared volume.
    command: [sh, -c, "rm -f /opt/airflow/airflow-worker.pid && exec airflow celery worker --skip-serve-logs"]
    stop_grace_period: 5m
    volumes:
      - airflow-logs:/opt/airflow/logs
      - ${INBOX_FOLDER:-./inbox}:/data/inbox:ro
      - warehouse:/data/warehouse
    depends_on:
      api-server: {condition: service_healthy}
    healthcheck:
      <<: *health
      test:
        - CMD-SHELL
        - celery --app airflow.providers.celery.executors.celery_executor.app inspect ping --timeout 10 --destination "celery@$$(hostname)"

  dashboard:
    <<: *stackfactor
    # It must listen on 0.0.0.0 to be reached from outside its container. --allow-host keeps the Host check on.
    command:
      - stackfactor
      - dashboard
      - --warehouse=/data/warehouse
      - --host=0.0.0.0
      - --port=8501
      - --allow-host=${DASHBOARD_HOST:-localhost}
      - --allow-writes
    environment:
      STACKFACTOR_DASHBOARD_SECRET: ${DASHBOARD_SECRET:?run make .env}
      STACKFACTOR_CONFIG: ${STACKFACTOR_CONFIG:-}
    ports:
      - 127.0.0.1:8501:8501
    volumes:
      - ${INBOX_FOLDER:-./inbox}:/data/inbox:ro
      - warehouse:/data/warehouse
    healthcheck:
      <<: *health
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8501/_stcore/health')"]

volumes:
  airflow-logs:
  postgres:
  warehouse:
