# Any Python 3 starts the script, which finds a supported one. PYTHON=... names that one instead.
STARTER := $(or $(PYTHON),$(shell for name in python3 python python3.11 python3.12 python3.13; do \
	$$name -c 'import pathlib' 2>/dev/null && echo $$name && break; done))
TASK = $(or $(STARTER),$(error this needs Python 3.11 to 3.13, and none was found)) scripts/tasks.py
BIN := .venv/bin
BENCH := $(BIN)/python -m jc5a

.PHONY: run docs test test-lowest test-3.13 setup-train setup-test setup-dev
.PHONY: lint system-test test-old-processor figures agents

run docs test test-lowest test-3.13:
	@$(TASK) $@ $(ARGS)

setup-train setup-test setup-dev:
	@$(TASK) $@

lint: setup-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The tests that `make test` leaves out.
# Needs Chromium, pdfLaTeX, iproute2 and the right to make network namespaces.
system-test: setup-dev
	$(BIN)/python -m pytest -n 2 --dist loadgroup -m 'system or slow' $(ARGS)

# Replays the published rows with the machine code of a processor that has no AVX.
test-old-processor: setup-test
	$(BIN)/python -m scripts.processors test $(ARGS)

# The timed experiments run one job at a time, so that jobs do not slow each other.
figures: setup-test
	$(BENCH) +experiment=paper
	$(BENCH) +experiment=sensitivity
	$(BENCH) +experiment=dynamic
	$(BENCH) +experiment=energy
	$(BENCH) +experiment=journal
	$(BENCH) +experiment=queues
	$(BENCH) +experiment=partial
	$(BENCH) +experiment=mission
	$(BENCH) +experiment=robustness
	$(BENCH) +experiment=reach hydra.launcher.n_jobs=1
	$(BENCH) +experiment=optimality hydra.launcher.n_jobs=1
	$(BENCH) +experiment=flight_gap hydra.launcher.n_jobs=1
	$(BENCH) +experiment=scale hydra.launcher.n_jobs=1
	$(BIN)/python -m scripts.publish leaderboard
	$(BIN)/python -m scripts.publish figures

# Retrains the shipped weights, which are those of training seed 0. Run `make figures` after it.
agents: setup-train
	for seed in 0 1 2; do for agent in ppo ddpg dutc ppo_priced "mappo scenario=dynamic" "maddpg scenario=dynamic"; do \
		$(BENCH) train algorithm=$$agent train.seed=$$seed || exit 1; done; done
	$(BIN)/python -m scripts.publish agents
	for seed in 0 1 2; do $(BIN)/python -m scripts.publish.flat_ppo $$seed || exit 1; done
