# `make` builds the reports and `make test` runs the tests. Both set up .venv first if they must.
PYTHON ?= python3
PY := .venv/bin/python

.PHONY: reports test lint schemas lock setup

reports: setup
	$(PY) -m snakemake

test: setup
	$(PY) -m pytest -n 2 --dist loadfile

lint: setup
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m mypy

schemas: setup
	$(PY) -m lengthwise.pipeline.schemas

# Needs uv. Pins stay as they are unless pyproject.toml rules them out; UPGRADE=--upgrade moves them all.
lock:
	uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 --fork-strategy fewest \
		--no-header --no-annotate --quiet $(UPGRADE) -o requirements.lock

# Every step of the workflow starts Python, and where PYTHONDONTWRITEBYTECODE is set each would compile anew.
setup: .venv/installed
	@$(PY) -m compileall -q src

.venv/installed: requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit("Python 3.11 or later is needed: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PY) -m pip --version >/dev/null 2>&1 || $(PYTHON) -m venv .venv
	$(PY) -m pip install --quiet --no-deps -r requirements.lock
	$(PY) -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@
