#!/bin/sh
# Writes the random secrets that docker-compose.yml asks for. Usage: make_secrets.sh FILE. Never overwrites.
set -euC
umask 077
random() { head -c 32 /dev/urandom | od -An -vtx1 | tr -d ' \n'; }

cat >"$1" <<END
POSTGRES_PASSWORD=$(random)
REDIS_PASSWORD=$(random)
AIRFLOW_ADMIN_PASSWORD=$(random)
AIRFLOW_API_SECRET=$(random)
AIRFLOW_JWT_SECRET=$(random)
AIRFLOW_FERNET_KEY=$(head -c 32 /dev/urandom | base64 | tr '+/' '-_')
END
