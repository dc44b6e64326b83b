# Every target sets up .venv on first use. Only Python 3.11 or newer and make are needed.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# Modules are compiled when first used, which is far quicker than compiling all at installation.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-lowest lint generate examples bench fuzz install-check oracles clean

demo: $(VENV)/.run
	$(BIN)/mbse-hra analyze examples/submarine/sysml2

test: lint
	$(BIN)/python -m pytest -q -n auto --dist worksteal $(PYTEST_FLAGS)

# The core tests, in a new environment with the lowest version of each dependency that we declare.
test-lowest: $(VENV)/.test
	$(BIN)/python -m tests.lowest_versions

lint: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

generate: $(VENV)/.test
	$(BIN)/python -m mbse_hra.codegen
	$(MAKE) examples

# The Papyrus and Cameo forms of each example are converted from its SysML v2 text.
examples: $(VENV)/.run
	@set -e; for name in $(patsubst examples/%/sysml2,%,$(wildcard examples/*/sysml2)); do \
		$(BIN)/mbse-hra convert examples/$$name/sysml2 --to papyrus -o examples/$$name/papyrus/$$name.uml; \
		$(BIN)/mbse-hra convert examples/$$name/sysml2 --to cameo -o examples/$$name/cameo/$$name.mdxml; \
	done

# `make bench ONLY=xmi` runs one benchmark.
bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks $(ONLY)

# `make fuzz ONLY="sysml2 csv" SECONDS=600` runs some targets, for that much CPU time each.
fuzz: $(VENV)/.fuzz
	$(BIN)/python -m fuzz --seconds $(or $(SECONDS),60) $(ONLY)

# Installs a wheel, and the last commit through git, each in a new environment, and uses them.
# Then it runs the hook with pre-commit.
install-check: $(VENV)/.test
	$(BIN)/python -m tests.installation

oracles: $(VENV)/.oracles

clean:
	rm -rf $(VENV) build dist

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q --no-compile -e .
	touch $@

$(VENV)/.test $(VENV)/.bench $(VENV)/.fuzz $(VENV)/.oracles: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q --no-compile -e ".[$*]"
	touch $@ $(VENV)/.run
