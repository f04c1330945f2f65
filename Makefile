BIN := $(CURDIR)/.venv/bin
export PATH := $(BIN):$(PATH)
COMPILE := uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml

.PHONY: .env airflow bench docs demo test test-cluster test-lowest test-slow lint setup setup-dev pins

demo: setup
	$(BIN)/stackfactor demo --warehouse build/demo

airflow:
	@scripts/setup.sh airflow
	$(BIN)/python -m stackfactor.scheduling start --home build/airflow

# The secrets that docker-compose.yml asks for. Only those that are missing are added.
.env:
	scripts/make_secrets.sh $@

test-cluster: setup-dev
	@scripts/setup.sh cluster
	$(BIN)/pytest -q -s --tb=short --basetemp build/cluster-test tests/dags/cluster/check_cluster.py

# The tests on the lowest version of each dependency that pyproject.toml allows. TESTS narrows them.
test-lowest: setup-dev
	scripts/test_lowest.sh $(TESTS)

test: lint
	$(BIN)/pytest -q -n 2 --dist worksteal -m "not slow"

test-slow: setup-dev
	$(BIN)/pytest -q -n 2 --dist worksteal -m slow

lint: setup-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: setup-dev
	$(BIN)/python -m warehouse.documentation docs/reference/data-dictionary.md

setup:
	@scripts/setup.sh run

setup-dev:
	@scripts/setup.sh dev

pins:
	$(COMPILE) --extra all --group dev --output-file requirements-dev.txt
	$(COMPILE) --constraint requirements-dev.txt --output-file requirements.txt
	$(COMPILE) --extra airflow --constraint requirements-dev.txt --output-file requirements-airflow.txt
	$(COMPILE) --all-extras --output-file requirements-cluster.txt

bench: setup-dev
	@failed=; for file in benchmarks/bench_*.py; do \
		name=$$(basename $$file .py); echo "== $$name"; \
		$(BIN)/python -m benchmarks.$$name || failed="$$failed $$name"; \
	done; \
	if [ -n "$$failed" ]; then echo "Missed a mark or failed:$$failed" >&2; exit 1; fi
