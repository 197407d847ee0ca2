PYTHON ?= python3
BIN := .venv/bin
PIP_INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: run install test test-quick check install-all spec pins

run: install
	@exec $(BIN)/lineshare up --example examples/pump.json $(UP)

install: .venv/installed

install-all: .venv/installed-test,check,benchmark

test: .venv/installed-test
	$(BIN)/pytest $(TESTS)

test-quick: .venv/installed-test
	$(BIN)/pytest --quick $(TESTS)

check: .venv/installed-test,check node_modules/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	node_modules/.bin/biome check --error-on-warnings
	node_modules/.bin/tsc --checkJs

spec: .venv/installed-test
	$(BIN)/python -m api_spec.generate

pins: $(BIN)/pip
	$(BIN)/pip install --quiet --upgrade --upgrade-strategy eager --editable '.[test,check,benchmark]'
	{ head -n 1 constraints.txt; $(BIN)/pip freeze --exclude-editable; } > constraints.new
	mv constraints.new constraints.txt

node_modules/installed: package.json
	npm install --silent --no-package-lock --no-audit --no-fund
	@touch $@

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(PIP_INSTALL) --editable .
	@touch $@

.venv/installed-%: pyproject.toml constraints.txt | $(BIN)/pip
	$(PIP_INSTALL) --editable '.[$*]'
	@touch $@ .venv/installed
