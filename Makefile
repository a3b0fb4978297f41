PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test test-long lint benchmark

demo: $(VENV)/.package
	$(BIN)/indexcoding compare -K 5 -M 2

test: $(VENV)/.test
	$(BIN)/python -m pytest -n 2 --dist worksteal

test-long: $(VENV)/.test
	$(BIN)/python -m pytest -m long

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: $(VENV)/.package
	$(BIN)/python -m benchmarks

$(VENV)/.package: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.test $(VENV)/.lint: $(VENV)/.%: $(VENV)/.package
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
