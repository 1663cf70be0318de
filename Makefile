PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIN_OPTIONS := --universal --fork-strategy fewest --python-version 3.11 --no-header --no-annotate

.PHONY: run test bench pins

run: $(VENV)/.run
	$(BIN)/tailviz

test: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile

bench: $(VENV)/.test
	$(BIN)/python -m benchmarks $(ONLY)

# Needs uv. Run it after changing the dependencies in pyproject.toml.
pins:
	uv pip compile -q $(PIN_OPTIONS) pyproject.toml -o requirements.txt
	uv pip compile -q $(PIN_OPTIONS) pyproject.toml --extra dev \
		-c requirements.txt -o requirements-dev.txt

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install -r requirements.txt -e .
	touch $@

$(VENV)/.test: pyproject.toml requirements-dev.txt | $(BIN)/python
	$(BIN)/python -m pip install -r requirements-dev.txt -e .
	touch $@ $(VENV)/.run
