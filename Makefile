PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint installed clean

demo: .venv/ready
	$(BIN)/jsppm compare ft06-paper
	$(BIN)/jsppm verify ft06-paper
	$(BIN)/jsppm solve ft06-paper
	$(BIN)/jsppm solve examples/workshop.json --time-limit 5

test: lint
	$(BIN)/pytest -n 2

# mypy sees the packages under the names that they are installed with. All paths are relative,
# since the checkout's own may hold spaces.
lint: .venv/ready-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/typed && mkdir -p build/typed/jsppm
	@ln -s $(addprefix ../../../,cli instances $(filter-out %__pycache__,$(wildcard jsppm/*))) \
		build/typed/jsppm
	@ln -s ../../cpsat_ref build/typed
	cd build/typed && ../../$(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache

# Runs the wheel from a fresh environment elsewhere, with the lowest versions that it declares.
installed:
	.ci/installed $(PYTHON)

clean:
	rm -rf .venv build dist *.egg-info .mypy_cache .pytest_cache .ruff_cache .hypothesis
	find . -name __pycache__ -prune -exec rm -rf {} +

.venv/ready: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"jsppm needs Python 3.11 or later. Name one: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	touch $@

.venv/ready-dev: .venv/ready
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@
