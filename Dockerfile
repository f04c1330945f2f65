# One image for every Airflow service and the dashboard.
FROM python:3.11-slim-bookworm

RUN apt-get update \
    && apt-get install --yes --no-install-recommends libreoffice-writer-nogui mdbtools \
    && rm -rf /var/lib/apt/lists/*

COPY requirements-cluster.txt /opt/stackfactor/
RUN pip install --no-cache-dir --requirement /opt/stackfactor/requirements-cluster.txt

COPY . /opt/stackfactor
RUN pip install --no-cache-dir --no-deps /opt/stackfactor

# A new named volume takes the owner of the folder that it is mounted on.
RUN useradd --uid 50000 --create-home stackfactor \
    && mkdir -p /opt/airflow/logs /data/inbox /data/warehouse \
    && chown -R stackfactor /opt/airflow /data

ENV AIRFLOW_HOME=/opt/airflow \
    AIRFLOW__CORE__DAGS_FOLDER=/opt/stackfactor/dags \
    STACKFACTOR_INBOX=/data/inbox \
    STACKFACTOR_WAREHOUSE=/data/warehouse

USER 50000
WORKDIR /home/stackfactor
CMD ["stackfactor", "--help"]
