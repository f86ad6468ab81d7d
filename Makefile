PYTHON ?= python3
PORT ?= 8000
VENV := .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: demo test lint bench

demo: $(VENV)/.run
	$(BIN)/python manage.py demo --port $(PORT)

test: $(VENV)/.test
	$(BIN)/python -m pytest -n 2 $(ARGS)

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy
	$(BIN)/python manage.py makemigrations --check --dry-run --settings tests.settings

bench: $(VENV)/.test
	$(BIN)/python -m tests.benchmarks

# Each stamp records an install, which is repeated only when the requirements change.
$(VENV)/.run: pyproject.toml | $(BIN)
	$(INSTALL) --editable .
	@touch $@

$(VENV)/.test: pyproject.toml requirements.txt | $(BIN)
	$(INSTALL) --requirement requirements.txt
	@touch $@ $(VENV)/.run

$(VENV)/.lint: $(VENV)/.test
	$(INSTALL) --editable '.[lint]'
	@touch $@

$(BIN):
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Denki needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)
