PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PORT ?= 5006
LOWEST ?= .venv-lowest
TESTS ?= -n auto --maxprocesses 4 --dist loadfile

.PHONY: run test test-all test-lowest lint docs bench wheel-check

run: $(VENV)/.run
	$(BIN)/mfcore serve --port $(PORT)

test: $(VENV)/.test
	$(BIN)/python -m pytest $(TESTS) -m "not thorough"

test-all: $(VENV)/.test
	$(BIN)/python -m pytest $(TESTS)

# Every `name>=version` of pyproject.toml is installed as `name==version`.
test-lowest:
	$(PYTHON) -m venv $(LOWEST)
	grep -o '"[a-z][a-z-]*>=[0-9.]*' pyproject.toml | sed 's/"//; s/>=/==/' > $(LOWEST)/pins.txt
	$(LOWEST)/bin/python -m pip install --quiet --constraint $(LOWEST)/pins.txt --editable '.[test]'
	$(LOWEST)/bin/python -m pytest $(TESTS)

lint: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.test
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning docs build/docs

bench: $(VENV)/.bench
	$(BIN)/python -m tests.benchmarks.core
	$(BIN)/python -m tests.benchmarks.crystals
	$(BIN)/python -m tests.benchmarks.sweeps
	$(BIN)/python -m tests.benchmarks.exchange
	$(BIN)/python -m tests.benchmarks.beyond
	$(BIN)/python -m tests.benchmarks.frustrated $(if $(GSET),--gset $(GSET))
	$(BIN)/python -m tests.benchmarks.page
	$(BIN)/python -m tests.benchmarks.load

wheel-check: $(VENV)/.test
	$(BIN)/python -m pytest tests/installation.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.test $(VENV)/.bench: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@
