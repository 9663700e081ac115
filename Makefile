# make        run the example study
# make test   run every check
# make bench  measure the speed
# Each first sets up .venv from the lock file. It needs Python 3.11 to 3.13: choose one with PYTHON=python3.12.

PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: example test lint bench reference lock

example: $(READY)
	@$(BIN)/hybridsize run config/config.yaml

test: lint
	$(BIN)/pytest -n auto --dist loadfile

lint: $(READY)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile rules

# Some benchmarks only: make bench ONLY="kernel proofs"
bench: $(READY)
	$(BIN)/python -m pip install --quiet --no-deps -r envs/benchmarks.lock
	$(BIN)/python -m benchmarks $(ONLY)

reference: $(READY)
	$(BIN)/python docs/make_reference.py

# Needs uv. The benchmarks' peers are kept apart, so that a user does not install them.
COMPILE := uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml
lock:
	$(COMPILE) --extra dev --extra slurm -o envs/requirements.lock
	$(COMPILE) --extra bench --constraint envs/requirements.lock -o envs/all.lock
	grep -vxFf envs/requirements.lock envs/all.lock > envs/benchmarks.lock; rm envs/all.lock

$(READY): pyproject.toml envs/requirements.lock
	@$(PYTHON) -c 'import sys; (3, 11) <= sys.version_info < (3, 14) or sys.exit("hybridsize needs Python 3.11 to 3.13. Name one, as in: make PYTHON=python3.12")'
	@echo "Setting up .venv, once. It takes a minute or two."
	@$(PYTHON) -m venv .venv
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps -r envs/requirements.lock
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --editable .
	@touch $@
