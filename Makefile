# Each target does its own set-up, in .venv. They need a C compiler and Python 3.10 or later.
PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
export PATH := $(BIN):$(PATH)

SOURCES := pyproject.toml meson.build meson.options \
	$(shell find engine netlib_loess vendor -type f -not -path '*/__pycache__/*')
C_FILES := $(shell find engine examples -name '*.[ch]')

# After `make dev`, the other targets keep to its editable install.
EDITABLE := $(wildcard .venv/dev)
FOR_DEMO := $(or $(EDITABLE),.venv/package)
FOR_TESTS := $(or $(EDITABLE),.venv/test)
PAST_EDITABLE := MESONPY_EDITABLE_SKIP=$(CURDIR)/build/dev
# Threads of BLAS only get in the way of pytest's workers.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto

.PHONY: demo dev check test test-quick test-engine test-downstream test-install coverage lint \
	bench fuzz gallery docs clean test-arm test-windows test-engines test-versions test-extras dist

demo: $(FOR_DEMO)
	$(BIN)/netlib-loess handbook

dev: .venv/dev

# A new make, because only that sees the editable install which this one has made.
check: dev
	$(MAKE) lint test-quick

test: $(FOR_TESTS)
	$(PYTEST)
	$(MAKE) test-engine

test-quick: $(FOR_TESTS)
	$(PYTEST) -m "not slow and not downstream"

fuzz: $(FOR_TESTS)
	FUZZ_ROUNDS=100000 $(PYTEST) tests/project/test_fuzz.py

test-engine: $(FOR_TESTS)
	test -f build/sanitized/build.ninja || $(BIN)/meson setup build/sanitized -Dtests=true \
		-Dwerror=true -Doptimization=1 -Ddebug=true -Db_lundef=false -Db_sanitize=address,undefined
	$(BIN)/meson test -C build/sanitized --print-errorlogs

test-downstream: $(FOR_TESTS)
	$(BIN)/pip install -q plotnine scanpy
	$(BIN)/pytest -q -m downstream

test-install:
	PYTHON=$(PYTHON) bash .ci/check-install

# Other platforms and versions: see docs/platforms.md. Each script does its own set-up, in build/.
test-arm test-windows test-engines test-versions test-extras dist: $(FOR_TESTS)
	bash tools/platforms/$@.sh

# An instrumented copy of the package and the engine's tests, in build/coverage.
COVERED := $(CURDIR)/build/coverage
MEASURED := $(PAST_EDITABLE) PYTHONPATH=$(COVERED)/site COVERAGE_FILE=$(COVERED)/python.data \
	OPENBLAS_NUM_THREADS=1 $(BIN)
coverage: $(FOR_TESTS)
	rm -rf $(COVERED)
	$(BIN)/pip install -q "gcovr>=8.3" "coverage>=7.10.3" "patchelf; sys_platform == 'linux'"
	$(BIN)/pip install -q --no-deps --no-build-isolation --target $(COVERED)/site . \
		-Cbuild-dir=$(COVERED)/meson -Csetup-args=-Db_coverage=true -Csetup-args=-Dtests=true \
		-Csetup-args=-Doptimization=1 -Csetup-args=-Dc_args=-fprofile-update=single
	$(BIN)/meson test -C $(COVERED)/meson
	$(MEASURED)/coverage run -m pytest -q -n auto
	$(MEASURED)/coverage combine -q
	$(MEASURED)/coverage report --skip-covered
	$(MEASURED)/coverage html -q -d $(COVERED)/python
	mkdir $(COVERED)/c
	$(BIN)/gcovr $(COVERED)/meson/engine --filter engine/src/ --merge-mode-functions=separate \
		--gcov-ignore-parse-errors=all --gcov-suspicious-hits-threshold=0 --txt --print-summary \
		--html-details $(COVERED)/c/index.html

lint: $(FOR_TESTS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(PAST_EDITABLE) $(BIN)/lint-imports --no-cache
	$(BIN)/python tools/check_layout.py
	$(BIN)/python tools/check_docstrings.py
	@$(BIN)/clang-format --dry-run -Werror $(C_FILES)

bench: $(FOR_TESTS)
	$(BIN)/pip install -q "fastloess>=3" "fastlowess>=5"
	$(BIN)/python benchmarks/run.py

gallery: $(FOR_TESTS)
	$(BIN)/python docs/gallery.py
	$(BIN)/python docs/draw_tutorial.py

# The manual as a site, in build/site. A warning, such as a dead link, is an error.
docs: $(FOR_TESTS)
	$(BIN)/pip install -q "sphinx>=8.1" myst-parser furo sphinx-mathjax-offline
	$(BIN)/sphinx-build -q -E --fail-on-warning -c docs -d build/doctrees . build/site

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

# Importing it rebuilds what has changed, so the build tools live in the venv.
.venv/dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q meson-python ninja numpy
	$(BIN)/pip install -q --no-build-isolation -Cbuild-dir=build/dev -e ".[test]"
	touch $@
