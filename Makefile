# Every target sets up what it needs in .venv. PYTHON must be 3.11 or later.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --editable

# Without cached bytecode, each command that a test or a benchmark starts would spend seconds compiling its imports.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint bench clean

demo: $(VENV)/installed
	$(BIN)/waybase demo

# The output is also kept in test-output.log, so that a failure that does not repeat can still be read.
test: SHELL := bash
test: $(VENV)/installed-dev
	set -o pipefail; $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal $(TESTS) 2>&1 | tee test-output.log

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/installed-peers $(VENV)/osrm
	WAYBASE_OSRM=$(VENV)/osrm $(BIN)/python -m benchmarks $(SUITES)

clean:
	rm -rf $(VENV)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Waybase needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

# The wheel is built for Python 3.12, but the benchmarks only run its programs.
$(VENV)/osrm: | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-deps --only-binary=:all: --python-version 3.12 --target $@ "osrm-bindings==26.10.*"

$(VENV)/installed: pyproject.toml | $(BIN)/python
	@echo "Installing Waybase into $(VENV)"
	$(INSTALL) .
	@touch $@

$(VENV)/installed-%: pyproject.toml | $(BIN)/python
	@echo "Installing Waybase and its $* tools into $(VENV)"
	$(INSTALL) ".[$*]"
	@touch $@ $(VENV)/installed
