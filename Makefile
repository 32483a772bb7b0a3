# make: set up, build the database and lift the paper's Example 17 from it.
PYTHON ?= python3
SHELL := bash
.SHELLFLAGS := -o pipefail -c
.DELETE_ON_ERROR:
.PHONY: all venv example test lint

VENV := .venv/bin

all: example

venv: .venv/installed

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(VENV)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@

example: venv
	bin/girr-enum 17 | bin/girr-image examples/example17.lp --point x1=1,x2=1,x3=1 | \
	    bin/girr-lift --ineq 'x1 + x2 + x3 <= 3' --weights 49,25,43,39,33,37,16 --format text

lint: venv
	$(VENV)/ruff check .
	$(VENV)/ruff format --check .
	$(VENV)/mypy

test: lint
	$(VENV)/pytest -q -n auto
