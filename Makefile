PYTHON ?= python3
PORT ?= 8000
VENV := .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: demo test quick lint bench constraints

demo: $(VENV)/.run
	$(BIN)/python manage.py demo --port $(PORT)

test: $(VENV)/.test
	$(BIN)/python -m pytest -n 2 $(ARGS)

quick: $(VENV)/.test
	$(BIN)/python -m pytest -n 2 -m 'not slow' $(ARGS)

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy
	$(BIN)/python manage.py makemigrations --check --dry-run --settings tests.settings

bench: $(VENV)/.test
	$(BIN)/python -m tests.benchmarks $(ARGS)

# Pins the newest versions that pyproject.toml allows, for every platform and Python.
constraints: | $(BIN)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check uv
	$(BIN)/uv pip compile --quiet --universal --all-extras --no-header --no-annotate --upgrade \
		--python-version 3.11 --output-file constraints.txt pyproject.toml

# Each stamp records an install, which is repeated only when the requirements change.
$(VENV)/.run: pyproject.toml constraints.txt | $(BIN)
	$(INSTALL) --editable '.[bills]'
	@touch $@

$(VENV)/.test: pyproject.toml constraints.txt requirements.txt | $(BIN)
	$(INSTALL) --requirement requirements.txt
	@touch $@ $(VENV)/.run

$(VENV)/.lint: $(VENV)/.test
	$(INSTALL) --editable '.[lint]'
	@touch $@

$(BIN):
	@$(PYTHON) -c 'import sys; (3, 11) <= sys.version_info < (3, 15) or sys.exit("Denki needs Python 3.11 to 3.14. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)
