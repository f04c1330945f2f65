#!/bin/sh
# Runs the tests on the lowest version of each dependency that pyproject.toml allows, in a scratch environment.
# Usage: test_lowest.sh [pytest's arguments]. Airflow is left out: it sets its own versions.
set -eu
cd "$(dirname "$0")/.."
PATH="$PATH:$PWD/.tools/bin"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
venv=$scratch/venv

uv venv --quiet --python .venv/bin/python "$venv"
echo "Installing the lowest versions into $venv"
uv pip install --quiet --python "$venv" --resolution lowest-direct --editable '.[dashboard]'
# The test tools name no lowest version, and must not raise those just installed.
uv pip freeze --quiet --python "$venv" --exclude-editable >"$scratch/lowest.txt"
uv pip install --quiet --python "$venv" --constraint "$scratch/lowest.txt" --group dev

[ $# -gt 0 ] || set -- -n 2 --ignore tests/dags
PATH="$venv/bin:$PATH" "$venv/bin/pytest" -q --tb=short "$@"
