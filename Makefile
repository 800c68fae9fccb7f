PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOWEST ?= build/lowest
TESTS ?=

.PHONY: demo test lint lowest

demo: $(VENV)/.installed
	$(BIN)/prodplan solve examples/print_shop.toml

test: lint
	$(BIN)/pytest -n 2 --dist worksteal $(TESTS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	rm -rf build/scaffold && mkdir -p build && $(BIN)/prodplan new-plugin build/scaffold >/dev/null
	$(BIN)/mypy build/scaffold/prodplan_scaffold.py

# The same checks, with each dependency at the lowest version that pyproject.toml allows.
lowest: $(LOWEST)/.installed-lowest
	$(MAKE) test VENV=$(LOWEST)

$(LOWEST)/.installed-lowest: pyproject.toml
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python -m pip install --quiet uv
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct \
		--editable '.[dev,benchmarks]'
	touch $@ $(LOWEST)/.installed-dev

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# Entry points are read at install time, so a changed pyproject.toml installs again.
$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@ $(VENV)/.installed
