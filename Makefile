# make              set up, compile the kernels, build the database, and lift the paper's Example 17
# make test         lint, types and tests
# make clients      Macaulay2's and Singular's own tests on girr-4ti2's programs, with 4ti2 out of reach
# make reproduce    the paper's tables and our benchmarks, into results/
# make equations    Hilbert and Graver bases beside 4ti2 and Normaliz, into results/
PYTHON ?= python3
DB ?= db
ORDERS ?= 2..52
# Options for the timed experiments, such as PEERS='--zero-sum-python env/bin/python'.
PEERS ?=

SHELL := bash
.SHELLFLAGS := -o pipefail -c
.DELETE_ON_ERROR:
.PHONY: all venv kernels db example lint test wheel-test clients reproduce equations

VENV := .venv/bin
READY := .venv/installed

all: kernels example

venv: $(READY)

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(VENV)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@

# compileall helps where Python is told not to write bytecode, as in many containers.
kernels: $(READY)
	@$(VENV)/python -m compileall -q groupirr_tools
	@bin/girr-bench kernels > /dev/null

db: $(READY)
	@bin/girr-enum $(ORDERS) --db $(DB)

example: db
	bin/girr-image examples/example17.lp --point x1=1,x2=1,x3=1 --db $(DB) --modulus 17 | \
	    bin/girr-lift --ineq 'x1 + x2 + x3 <= 3' --weights 49,25,43,39,33,37,16 --format text

lint: $(READY)
	$(VENV)/ruff check .
	$(VENV)/ruff format --check .
	$(VENV)/mypy

test: lint kernels
	$(VENV)/pytest -q -n auto

wheel-test:
	PYTHON=$(PYTHON) bash tests/packaging.sh

clients: $(READY)
	CI=true GIRR_CLIENTS=1 $(VENV)/pytest -q tests/cli/test_stand_ins.py

TABLES := $(patsubst %,results/%.tsv,table2 examples lifting moduli bounds)

reproduce: $(TABLES) $(patsubst %,results/%,table1.tsv speed.tsv peers.tsv peers.png lifting.png)

# Timed experiments run alone, also under make -j.
results/table1.tsv: | $(TABLES)
results/speed.tsv: | results/table1.tsv results/lifting.png
results/peers.tsv: | results/speed.tsv

OPTIONS_speed = $(PEERS)
OPTIONS_peers = --equations 0 $(PEERS)

results/%.tsv: | $(READY)
	@mkdir -p results
	bin/girr-bench $* $(OPTIONS_$*) --format tsv -o $@

# Apart from `reproduce`, because most of its time goes to waiting for the peers.
equations: results/equations.tsv results/equations.png

results/equations.tsv: | $(READY)
	@mkdir -p results
	bin/girr-bench peers --orders 4 --congruences 0 --equations 21 $(PEERS) --format tsv -o $@

results/%.png: results/%.tsv
	bin/girr-bench plot $< -o $@
