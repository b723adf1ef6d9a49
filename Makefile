PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
LOWEST := .venv-lowest
IN_PARALLEL := --numprocesses auto --maxprocesses 4 --dist loadfile

.PHONY: install demo test test-lowest test-slow bench lint clean

install: $(READY)

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@

# A second environment, with the lowest versions that pyproject.toml allows.
$(LOWEST)/.ready: pyproject.toml .ci/lowest.py
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python .ci/lowest.py > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/pip install --quiet --disable-pip-version-check --no-compile \
		--constraint $(LOWEST)/constraints.txt --editable '.[dev]'
	touch $@

demo: $(READY)
	@echo 'Open: Ann attends some course, but nothing says which.'
	$(BIN)/omq-sparql query examples/courses/courses.ttl -f examples/courses/attends.rq --format table
	@echo
	@echo 'Closed: these are all the courses, and Ann may take only one of them.'
	$(BIN)/omq-sparql query examples/courses/courses.ttl examples/courses/closed.ttl -f examples/courses/attends.rq --format table

test: $(READY)
	$(BIN)/pytest $(IN_PARALLEL)

test-lowest: $(LOWEST)/.ready
	$(LOWEST)/bin/pytest $(IN_PARALLEL) $(TESTS)

test-slow: $(READY)
	$(BIN)/pytest -m slow

bench: $(READY)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[bench]'
	$(BIN)/python -m compileall -q omq_sparql
	$(BIN)/python -m bench

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

clean:
	rm -rf .venv $(LOWEST) build dist *.egg-info .mypy_cache .pytest_cache .ruff_cache
