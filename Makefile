PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin
BENCH := $(BIN)/python -m bench
INSTALL := $(BIN)/python -m pip install --quiet -c constraints.txt -e

.PHONY: run test lint system-test figures agents

run: .venv/.base
	$(BENCH) +experiment=isd_sweep $(ARGS)

test: .venv/.test
	$(BIN)/python -m pytest -n 2 $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Needs Chromium, pdfLaTeX, iproute2 and the right to make network namespaces.
system-test: .venv/.dev
	$(BIN)/python -m pytest -n 2 --dist loadgroup -m system $(ARGS)

# The timed experiments run one job at a time, so that jobs do not slow each other.
figures: .venv/.test
	$(BENCH) +experiment=paper
	$(BENCH) +experiment=sensitivity
	$(BENCH) +experiment=optimality hydra.launcher.n_jobs=1
	$(BENCH) +experiment=scale hydra.launcher.n_jobs=1
	$(BIN)/python -m bench.published figures

# Retrains the shipped weights, which are those of training seed 0. Run `make figures` after it.
agents: .venv/.base
	for seed in 0 1 2; do for agent in ppo ddpg dutc; do \
		$(BENCH) train algorithm=$$agent train.seed=$$seed || exit 1; done; done
	$(BIN)/python -m bench.published agents

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.base: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	touch $@

.venv/.test: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[test]'
	touch .venv/.base $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[dev]'
	touch .venv/.base .venv/.test $@
