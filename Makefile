# make             run the example study
# make test        run every check
# make test-quick  run a minute's worth of the tests
# make docs        build the manual as a site, in site/
# make bench       measure the speed
# Each first sets up .venv from the lock file. It needs Python 3.11 to 3.14: choose one with PYTHON=python3.12.

PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
TOOLS := .venv/.tools

.PHONY: example test test-quick test-lowest lint docs hooks bench reference lock

example: $(READY)
	@$(BIN)/hybridsize run config/config.yaml

# The commands are in .ci/check.py, since Windows has no make.
test: $(TOOLS)
	$(BIN)/python .ci/check.py

test-quick: $(READY)
	HYBRIDSIZE_SHARED= $(BIN)/python .ci/check.py quick

# Needs uv. It tries the oldest Python, and the lowest version of each library, that pyproject.toml allows.
LOWEST := .venv-lowest
test-lowest:
	uv venv --quiet --clear --python 3.11 $(LOWEST)
	uv pip install --quiet --python $(LOWEST) --resolution lowest-direct --editable .
	uv pip install --quiet --python $(LOWEST) hypothesis openpyxl pytest pytest-xdist
	HYBRIDSIZE_SHARED= $(LOWEST)/bin/python .ci/check.py quick
	$(LOWEST)/bin/hybridsize archive config/config.yaml --directory $(LOWEST)/run -o $(LOWEST)/example.zip

lint: $(READY)
	$(BIN)/python .ci/check.py lint

docs: $(TOOLS)
	$(BIN)/python .ci/check.py docs

hooks: $(TOOLS)
	$(BIN)/pre-commit install

# Some benchmarks only: make bench ONLY="release proofs"
bench: $(READY)
	$(BIN)/python -m pip install --quiet --no-deps -r envs/benchmarks.lock
	$(BIN)/python -m benchmarks $(ONLY)

reference: $(READY)
	$(BIN)/python docs/make_reference.py
	$(BIN)/python docs/make_results.py

# Needs uv. The tools and the benchmarks' peers are kept apart, so that a user does not install them.
COMPILE := uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml
lock:
	$(COMPILE) --extra dev --extra slurm -o envs/requirements.lock
	$(call lock_apart,tools,envs/tools.lock)
	$(call lock_apart,bench,envs/benchmarks.lock)

# What an extra adds to requirements.lock. It keeps the versions that its own file has.
define lock_apart
	$(COMPILE) --extra $(1) --constraint envs/requirements.lock -o $(2)
	grep -vxFf envs/requirements.lock $(2) > $(2).new && mv $(2).new $(2)
endef

$(TOOLS): $(READY) envs/tools.lock
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps -r envs/tools.lock
	@touch $@

$(READY): pyproject.toml envs/requirements.lock
	@$(PYTHON) -c 'import sys; (3, 11) <= sys.version_info < (3, 15) or sys.exit("hybridsize needs Python 3.11 to 3.14. Name one, as in: make PYTHON=python3.12")'
	@echo "Setting up .venv, once. It takes a minute or two."
	@$(PYTHON) -m venv .venv
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps -r envs/requirements.lock
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --editable .
	@touch $@
