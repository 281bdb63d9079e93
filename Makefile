# `make` builds the reports and `make test` runs the tests. Both set up .venv first if they must.
PYTHON ?= python3
PY := .venv/bin/python
# Snakemake needs `immutables`, which has no wheel beyond Python 3.13. Every other pin has one for 3.14.
NEEDS_COMPILER := import sys; sys.version_info < (3, 14) or print("Python 3.14 and later need a C compiler and \
	the Python headers. Install them, or remove .venv and run: make PYTHON=python3.13", file=sys.stderr)

.PHONY: reports test lint schemas lock setup

reports: setup
	$(PY) -m snakemake

# The settings are those of the workflow's jobs, and pipeline/workers/client.py gives their reasons.
test: setup
	OPENBLAS_NUM_THREADS=1 MALLOC_TRIM_THRESHOLD_=134217728 MALLOC_MMAP_THRESHOLD_=16777216 \
		$(PY) -m pytest -n 2 --dist loadgroup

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
	$(PY) -m pip install --quiet --no-deps -r requirements.lock || { $(PY) -c '$(NEEDS_COMPILER)'; exit 1; }
	$(PY) -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@
