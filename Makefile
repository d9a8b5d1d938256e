PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint installed clean

demo: .venv/ready
	$(BIN)/jsppm compare ft06-paper
	$(BIN)/jsppm verify ft06-paper
	$(BIN)/jsppm solve ft06-paper

test: lint
	$(BIN)/pytest -n 2

# mypy sees the packages under the names that they are installed with.
lint: .venv/ready-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/typed && mkdir -p build/typed/jsppm
	@ln -s $(abspath cli instances $(filter-out %__pycache__,$(wildcard jsppm/*))) build/typed/jsppm
	@ln -s $(abspath cpsat_ref) build/typed
	cd build/typed && $(abspath $(BIN))/mypy --config-file $(abspath pyproject.toml) \
		--cache-dir $(abspath .mypy_cache)

# Builds the wheel, and runs it from a fresh environment elsewhere.
installed: .venv/ready-dev
	rm -rf build/lib dist
	$(BIN)/python -m build --wheel --quiet
	.ci/installed $(PYTHON) "$$(echo $(CURDIR)/dist/*.whl)"

clean:
	rm -rf .venv build dist *.egg-info .mypy_cache .pytest_cache .ruff_cache .hypothesis
	find . -name __pycache__ -prune -exec rm -rf {} +

.venv/ready: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	touch $@

.venv/ready-dev: .venv/ready
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@
