# Each target does its own set-up, in .venv. They need a C compiler and Python 3.10 or later.
PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
export PATH := $(BIN):$(PATH)

SOURCES := pyproject.toml meson.build meson.options \
	$(shell find engine src vendor -type f -not -path '*/__pycache__/*')
C_FILES := $(shell find engine examples -name '*.[ch]')

.PHONY: demo test test-engine test-downstream test-install lint bench gallery clean

demo: .venv/package
	$(BIN)/netlib-loess handbook

test: test-engine
	$(BIN)/pytest -q

test-engine: .venv/test
	test -f build/sanitized/build.ninja || $(BIN)/meson setup build/sanitized -Dtests=true \
		-Dwerror=true -Doptimization=1 -Ddebug=true -Db_lundef=false -Db_sanitize=address,undefined
	$(BIN)/meson test -C build/sanitized --print-errorlogs

test-downstream: .venv/test
	$(BIN)/pip install -q plotnine scanpy
	$(BIN)/pytest -q -m downstream

test-install:
	PYTHON=$(PYTHON) bash .ci/check-install

lint: .venv/test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/clang-format --dry-run -Werror $(C_FILES)

bench: .venv/test
	$(BIN)/pip install -q "fastloess>=3"
	$(BIN)/python benchmarks/run.py

gallery: .venv/test
	$(BIN)/python docs/gallery.py

clean:
	rm -rf .venv build

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/package: $(SOURCES) | $(BIN)/pip
	$(BIN)/pip install -q .
	touch $@

.venv/test: $(SOURCES) | $(BIN)/pip
	$(BIN)/pip install -q ".[test]"
	touch .venv/package $@
