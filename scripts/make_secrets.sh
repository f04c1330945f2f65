#!/bin/sh
# Adds the random secrets that docker-compose.yml asks for. Usage: make_secrets.sh FILE. Those already there are kept.
set -eu
umask 077
file=$1
random() { head -c 32 /dev/urandom | od -An -vtx1 | tr -d ' \n'; }
add() { grep -q "^$1=" "$file" || echo "$1=$2" >>"$file"; }

touch "$file"
[ -z "$(tail -c 1 "$file")" ] || echo >>"$file" # an editor may have left the last line open
for name in POSTGRES_PASSWORD REDIS_PASSWORD AIRFLOW_ADMIN_PASSWORD AIRFLOW_API_SECRET AIRFLOW_JWT_SECRET DASHBOARD_SECRET; do
    add "$name" "$(random)"
done
add AIRFLOW_FERNET_KEY "$(head -c 32 /dev/urandom | base64 | tr '+/' '-_')"
