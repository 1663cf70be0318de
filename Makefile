PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIN_OPTIONS := --universal --fork-strategy fewest --python-version 3.11 --no-header --no-annotate

.PHONY: run test test-js bench pins

run: $(VENV)/.run
	$(BIN)/tailviz

test: $(VENV)/.test test-js
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile

ifeq ($(shell command -v npm),)
test-js:
	@echo "Skipping the browser code's linter and tests: they need Node 18 or later, with npm."
else
test-js: node_modules/.installed
	npm run --silent lint
	npm test --silent
endif

bench: $(VENV)/.test
	$(BIN)/python -m benchmarks $(ONLY)

# Needs uv. Run it after changing the dependencies in pyproject.toml.
pins:
	uv pip compile -q $(PIN_OPTIONS) pyproject.toml -o requirements.txt
	uv pip compile -q $(PIN_OPTIONS) pyproject.toml --extra dev \
		-c requirements.txt -o requirements-dev.txt

node_modules/.installed: package.json
	npm install --no-audit --no-fund
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install -r requirements.txt -e .
	touch $@

$(VENV)/.test: pyproject.toml requirements-dev.txt | $(BIN)/python
	$(BIN)/python -m pip install -r requirements-dev.txt -e .
	touch $@ $(VENV)/.run
