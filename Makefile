BIN := $(CURDIR)/.venv/bin
export PATH := $(BIN):$(PATH)
COMPILE := uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml

.PHONY: bench docs demo test lint setup setup-dev pins

demo: setup
	$(BIN)/stackfactor demo --warehouse build/demo

test: lint
	$(BIN)/pytest -q -n 2

lint: setup-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: setup-dev
	$(BIN)/python -m warehouse.documentation docs/data-dictionary.md

setup:
	@scripts/setup.sh run

setup-dev:
	@scripts/setup.sh dev

pins:
	$(COMPILE) --all-extras --group dev --output-file requirements-dev.txt
	$(COMPILE) --constraint requirements-dev.txt --output-file requirements.txt

bench: setup-dev
	@for benchmark in benchmarks/bench_*.py; do $(BIN)/python -m benchmarks.$$(basename $$benchmark .py) || exit 1; done
