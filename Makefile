PYTHON ?= python3
WHEELS := kilted
PINS := tested
RUN := scripts/in-env

.PHONY: help setup demo test drills lint clean

help:
	@echo "make setup   prepare .venv, with recon-planner and ROS 2; WHEELS is kilted or jazzy"
	@echo "make demo    plan and simulate the demo mission, into out/"
	@echo "make test    run the tests; ARGS goes to pytest"
	@echo "make drills  put real nodes through faults, for about ten minutes; ARGS goes to pytest"
	@echo "make lint    run ruff, mypy and import-linter"
	@echo "make clean   remove .venv and out/"

setup:
	@"$(PYTHON)" scripts/setup_env.py --wheels "$(WHEELS)" --pins "$(PINS)"

demo: setup
	@$(RUN) python scripts/demo.py out

test: setup
	$(RUN) python -m pytest $(ARGS)

drills: setup
	$(RUN) python -m pytest test/drills $(ARGS)

lint: setup
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	.venv/bin/lint-imports

clean:
	rm -rf .venv out
