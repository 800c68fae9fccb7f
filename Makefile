PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOWEST ?= build/lowest
TESTS ?=
MYPY = $(BIN)/mypy

.PHONY: demo test lint lowest

demo: $(VENV)/.installed
	$(BIN)/prodplan solve examples/print_shop.toml

# The tests start many processes, and each would otherwise compile the same code for itself.
test: lint
	$(BIN)/python -m compileall -q core plugins
	$(BIN)/python -m prodplan_lotsizing.search.compiler lot_annealing & \
	$(BIN)/python -m prodplan_lotsizing.search.compiler setup_annealing; wait
	$(BIN)/pytest -n 2 --dist worksteal $(TESTS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(MYPY)
	$(BIN)/lint-imports
	rm -rf build/scaffold && mkdir -p build && $(BIN)/prodplan new-plugin build/scaffold >/dev/null
	$(MYPY) build/scaffold/prodplan_scaffold.py

# The same checks, with each dependency at the lowest version that pyproject.toml allows. The
# types are still those of the newest libraries, since an old NumPy's are too loose to check.
lowest: $(LOWEST)/.installed-lowest $(VENV)/.installed-dev
	$(MAKE) test VENV=$(LOWEST) MYPY='$(LOWEST)/bin/mypy --python-executable $(BIN)/python'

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
