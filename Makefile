PYTHON ?= python3
BIN := .venv/bin
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2
CHANGED_BY_FAST := tests/checks/claims tests/checks/judging tests/restartlab/commands/simulate \
	tests/restartlab/commands/check/test_objective.py

.PHONY: demo test test-slow test-all test-without-fast lint lab bench

demo: .venv/has-base
	$(BIN)/restartlab worst --alpha 3 --beta 1 --lam 1/6 --L 100 --mu 1 --prove
	$(BIN)/restartlab check

test: .venv/has-test
	$(PYTEST) -m "not slow"

# The notebooks, the browser and the long searches.
test-slow: .venv/has-test
	$(PYTEST) -m slow

test-all: test test-slow

# The tests whose path the extra "fast" changes, again as if it were not installed.
test-without-fast: .venv/has-test
	RESTARTLAB_FAST=0 $(PYTEST) $(CHANGED_BY_FAST)

lint: .venv/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lab: .venv/has-jupyter
	$(BIN)/jupyter lab notebooks

bench: .venv/has-bench
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks

$(BIN)/python:
	$(PYTHON) -m venv .venv

# One stamp for each extra of pyproject.toml; "base" is no extra.
.venv/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".$(if $(filter base,$*),,[$*])"
	touch $@
