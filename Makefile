PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOWEST ?= .venv-lowest
PYTHONS := 3.11 3.12 3.13 3.14 3.15
OLDEST := $(firstword $(PYTHONS))
PIN_OPTIONS := --universal --fork-strategy fewest --python-version $(OLDEST) --no-header --no-annotate
ONE_THREAD := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
CHECK_VENV := $(BIN)/python scripts/check_python.py $(OLDEST) "Delete $(VENV) and run make again."

.PHONY: run test test-js bench pins wheels lowest

run: $(VENV)/.run
	$(BIN)/tailviz

test: $(VENV)/.test test-js
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(ONE_THREAD) $(BIN)/pytest -n 2 --dist loadfile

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

# The next three need uv. Run them after changing the dependencies in pyproject.toml.
pins:
	uv pip compile -q $(PIN_OPTIONS) pyproject.toml -o requirements.txt
	uv pip compile -q $(PIN_OPTIONS) pyproject.toml --extra dev \
		-c requirements.txt -o requirements-dev.txt

wheels:
	@for python in $(PYTHONS); do for system in linux macos windows; do \
		echo "Python $$python on $$system"; \
		for pins in requirements.txt requirements-dev.txt; do \
			uv pip compile -q --only-binary :all: --python-version $$python --python-platform $$system \
				$$pins >/dev/null || exit 1; \
		done; \
	done; done

# The test tools have no declared bounds, so they are installed around the lowest versions.
lowest:
	uv venv -q --allow-existing --python $(OLDEST) $(LOWEST)
	uv pip compile -q --python $(LOWEST) --only-binary :all: --resolution lowest-direct \
		pyproject.toml --extra vine --extra cluster >$(LOWEST)/lowest.txt
	uv pip install -q --python $(LOWEST) --exact -c $(LOWEST)/lowest.txt -e ".[dev]"
	$(ONE_THREAD) $(LOWEST)/bin/pytest -m "not browser" $(ONLY)

node_modules/.installed: package.json
	npm install --no-audit --no-fund
	touch $@

# `venv` can fail halfway, as on Debian without python3-venv, so a folder that it began is removed.
$(BIN)/pip:
	@$(PYTHON) scripts/check_python.py $(OLDEST) "Name a newer one, as in: make PYTHON=python3.13"
	@if [ -e $(VENV) ]; then $(PYTHON) -m venv $(VENV); \
	else $(PYTHON) -m venv $(VENV) || { rm -rf $(VENV); exit 1; }; fi

$(VENV)/.run: pyproject.toml requirements.txt | $(BIN)/pip
	@$(CHECK_VENV)
	$(BIN)/python -m pip install -r requirements.txt -e .
	touch $@

$(VENV)/.test: pyproject.toml requirements-dev.txt | $(BIN)/pip
	@$(CHECK_VENV)
	$(BIN)/python -m pip install -r requirements-dev.txt -e .
	touch $@ $(VENV)/.run
