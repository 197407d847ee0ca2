PYTHON ?= python3
BIN := .venv/bin
PIP_INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt
# Many tests wait for servers, so more of them run at once than there are cores.
PYTEST := $(BIN)/pytest --numprocesses 4 --dist loadfile --no-loadscope-reorder

.PHONY: run install test test-quick compiled coverage check docs install-all spec pins

run: install
	@LINESHARE_LOG_LEVEL=$${LINESHARE_LOG_LEVEL:-WARNING} exec $(BIN)/lineshare up --example examples/pump.json $(UP)

install: .venv/installed

install-all: .venv/installed-test,check,docs,benchmark

test: compiled
	$(PYTEST) $(TESTS)

test-quick: compiled
	$(PYTEST) --quick $(TESTS)

# Once, for all the processes that the tests start.
compiled: .venv/installed-test
	$(BIN)/lineshare compile

test test-quick coverage: export PYTHONDONTWRITEBYTECODE =
test test-quick coverage: export OPENBLAS_NUM_THREADS = 1

# Compiled code cannot be traced, so some tests run once more without the compiler.
coverage: compiled
	$(BIN)/coverage erase
	$(BIN)/coverage run -m $(notdir $(PYTEST)) $(TESTS)
	$(BIN)/coverage run -m pytest --numprocesses 2 -p tests.uncompiled tests/design tests/simulation
	$(BIN)/coverage combine --quiet
	$(BIN)/coverage report

check: .venv/installed-test,check node_modules/installed docs
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	node_modules/.bin/biome check --error-on-warnings
	node_modules/.bin/tsc --checkJs

docs: .venv/installed-docs
	$(BIN)/mkdocs build

spec: .venv/installed-test
	$(BIN)/python -m api_spec.generate

pins: $(BIN)/pip
	$(BIN)/pip install --quiet --upgrade --upgrade-strategy eager --editable '.[test,check,docs,benchmark]'
	{ head -n 1 constraints.txt; $(BIN)/pip freeze --exclude-editable; } > constraints.new
	mv constraints.new constraints.txt

node_modules/installed: package.json
	npm install --silent --no-package-lock --no-audit --no-fund
	@touch $@

$(BIN)/pip:
	@$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing lineshare in .venv."
	@$(PIP_INSTALL) --editable .
	@touch $@

.venv/installed-%: pyproject.toml constraints.txt | $(BIN)/pip
	$(PIP_INSTALL) --editable '.[$*]'
	@touch $@ .venv/installed
