# `make` builds the database and the errata page; `make test` runs the tests.

PYTHON ?= python3
BIN := .venv/bin
REPORT := build/errata.html

.PHONY: all test lint data clean

all: .venv/.installed
	@$(BIN)/tablekit build
	@mkdir -p $(dir $(REPORT))
	@$(BIN)/tablekit errata --format html -o $(REPORT)
	@printf '\n$$ tablekit lookup pvc-pn10 Q=8.5 D=110\n'
	@$(BIN)/tablekit lookup pvc-pn10 Q=8.5 D=110
	@printf '\nThe errata page: %s\n' "$(CURDIR)/$(REPORT)"
	@printf 'To go on: . $(BIN)/activate && tablekit --help\n'

test: .venv/.installed-dev
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile -rsfE

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

# From a database of its own, so that nobody's tables or decisions get into data/clean/.
data: .venv/.installed
	rm -rf build/data.db build/clean
	$(BIN)/tablekit build --db build/data.db
	$(BIN)/tablekit export build/clean --db build/data.db > /dev/null
	rm -rf data/clean
	mv build/clean data/clean

clean:
	rm -rf build dist .venv

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "tablekit needs Python 3.11 or newer: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev,ocr,parquet,postgres]'
	@touch $@ .venv/.installed
