PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint generate conformance bench tools

demo: .venv/.installed
	@PATH="$(CURDIR)/$(BIN):$$PATH" sh examples/demo.sh build/demo

test: .venv/.developing tools
	$(BIN)/pytest -q -n auto --dist loadfile

lint: .venv/.developing
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/railspec generate --check

generate: .venv/.installed
	$(BIN)/railspec generate

# Kaitai Struct's public test data and its scoring script are not part of this repository.
conformance: .venv/.installed tools
	$(BIN)/python ../shared/conformance.py

bench: .venv/.developing tools
	$(BIN)/python benchmarks/run.py $(ONLY)

tools:
	@sh tests/install-tools.sh

.venv/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	$(BIN)/python -m compileall -q codegen generated runtime
	touch $@

.venv/.developing: .venv/.installed
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@
