PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
XVFB := xvfb-run --auto-servernum --server-args="-screen 0 1920x1080x24"
INSTALLED := $(VENV)/.installed

.PHONY: demo test lint bench wheel bundle screenshots constraints system

demo: system $(INSTALLED)
	$(BIN)/eegview demo

test: system lint
	OMP_NUM_THREADS=1 MNE_USE_NUMBA=false $(BIN)/pytest -n 2 --dist worksteal

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# All benchmarks, or some: make bench BENCH="browser atoms"
BENCH ?= $(filter-out timing,$(basename $(notdir $(wildcard benchmarks/*.py))))
bench: system $(INSTALLED)
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev,bench]'
	for name in $(BENCH); do PYTHONPATH=. $(XVFB) $(BIN)/python benchmarks/$$name.py || exit; done

wheel: $(INSTALLED)
	$(BIN)/python -m build --wheel --no-isolation

bundle: system $(INSTALLED)
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[bundle]'
	$(BIN)/pyinstaller --noconfirm --log-level WARN packaging/eegview.spec
	$(BIN)/python packaging/try_bundle.py dist/eegview

screenshots: system $(INSTALLED)
	PYTHONPATH=. $(XVFB) $(BIN)/python docs/make_screenshots.py

# Pins what is installed, by name and version alone.
constraints: $(INSTALLED)
	$(BIN)/pip list --format=freeze --exclude eegview --exclude pip --exclude setuptools > constraints.txt

system:
	@PYTHON=$(PYTHON) sh packaging/install-system-libraries.sh

$(INSTALLED): pyproject.toml constraints.txt | system
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
	  "eegview needs Python 3.11 or later. Name one, as in: make PYTHON=python3.12 $(MAKECMDGOALS)")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@
