# Needs only Python 3.11 or later. Everything is installed into .venv, at the pinned versions.
PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
# With bytecode, pytest need not rewrite the assertions again in each process of each run.
PYTEST := PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --dist worksteal
BIOME := npx --yes @biomejs/biome@2.6.11
RESOLVE := $(BIN)/uv pip compile pyproject.toml --quiet --system-certs --python $(BIN)/python
PYTHONS := 3.11 3.12 3.13 3.14
MACHINES := x86_64-pc-windows-msvc aarch64-apple-darwin x86_64-manylinux_2_28

.PHONY: run test quick lint format bench compiled verdicts pins wheels

run: $(VENV)/has-app
	$(BIN)/hsviz $(ARGS)

# A browser test often waits, so on two cores a third process finds time to work.
test: $(VENV)/has-dev compiled
	$(BIN)/python -m tests.browser.harness
	$(PYTEST) --numprocesses 3 $(ARGS)

quick: $(VENV)/has-dev compiled
	$(PYTEST) --numprocesses 2 --ignore tests/browser -m 'not slow and not install' $(ARGS)

lint: $(VENV)/has-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIOME) ci --error-on-warnings --config-path=.ci assets/js assets/browser

format: $(VENV)/has-dev
	$(BIN)/ruff format
	$(BIOME) check --write --config-path=.ci assets/js assets/browser

bench: $(VENV)/has-peers compiled
	$(BIN)/python -m tests.browser.harness
	$(BIN)/python -m speed $(ARGS)

# Where Python is told to write no bytecode, every server and worker would compile hsviz anew.
compiled: | $(BIN)/python
	$(BIN)/python -m compileall -q hsviz

# Renews the results that the Papers page opens on. It takes some minutes.
verdicts: $(VENV)/has-app
	for table in ihs ighs-3 ighs-4 edmhs-small edmhs-30 edmhs-integer; do \
		$(BIN)/hsviz reproduce $$table --full --table assets/verdicts/$$table.csv || exit 1; \
	done

# Pins what pyproject.toml newly needs, and keeps the other pins. ARGS=--upgrade renews them all.
pins: $(BIN)/uv
	$(RESOLVE) --all-extras --universal --python-version $(firstword $(PYTHONS)) \
		--no-annotate --custom-compile-command 'make pins' --output-file constraints.txt $(ARGS)

# Nobody should need a compiler. On an Intel Mac that holds for the app, but not for the tests.
wheels: $(BIN)/uv
	@for python in $(PYTHONS); do \
		for machine in $(addsuffix ' --extra=dev',$(MACHINES)) x86_64-apple-darwin; do \
			echo "Wheels for Python $$python on $$machine"; \
			$(RESOLVE) --constraint constraints.txt --only-binary :all: \
				--python-version $$python --python-platform $$machine >/dev/null || exit 1; \
		done; \
	done

$(BIN)/uv: | $(BIN)/python
	$(INSTALL) --constraint constraints.txt uv

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "hsviz needs Python 3.11 or later: make PYTHON=python3.11 ...")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-app: WHAT := .
$(VENV)/has-dev: WHAT := .[dev]
$(VENV)/has-peers: WHAT := .[dev,peers]
$(VENV)/has-%: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing into $(VENV). The first time, this takes a minute or two."
	$(INSTALL) --constraint constraints.txt --editable '$(WHAT)'
	@touch $@
