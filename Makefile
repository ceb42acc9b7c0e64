PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint installation docs benchmarks neo4j

demo: .venv/.product
	$(BIN)/coshare demo

test: lint
	$(BIN)/python -m coshare.analytics.warm_up
	$(BIN)/pytest -n $(if $(TEST_NEO4J_URL_TO_WIPE),0,auto --maxprocesses 4) --dist worksteal

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

installation: .venv/.dev
	$(BIN)/python -m scripts.check_installation $(ARGS)

docs: .venv/.dev
	$(BIN)/python -m scripts.cli_reference > docs/cli.md

benchmarks: .venv/.benchmarks
	$(BIN)/python -m benchmarks $(ARGS)

neo4j: .venv/.product
	$(BIN)/python -m scripts.neo4j_server $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.dev .venv/.benchmarks: .venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@
