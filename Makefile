PYTHON ?= python3
BIN := .venv/bin
BENCH := $(BIN)/diagate bench
ROWS := bench-results
INSTALL := $(BIN)/pip install --quiet --no-compile --prefer-binary --editable
# pip would compile on one core, and the packages' own tests too. A file that does not compile is one that nothing imports.
COMPILE := -$(BIN)/python -m compileall -qq -j0 -x /tests/ .venv/lib solver encodings verifier

.PHONY: install run test lint bench

install: .venv/warm

run: install
	$(BIN)/diagate solve bicycle:144

# Warming follows in a make of its own, or else make -j would run two pips in one environment.
test: .venv/installed-dev
	$(MAKE) install
	$(BIN)/pytest -q -n auto --dist worksteal

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Rows that are already in $(ROWS) are kept. CORPUS=folder adds a sweep of your own codes, and
# CIRCUITS=folder grades your own circuits.
bench: .venv/installed-dev
	$(MAKE) install
	mkdir -p $(ROWS)
	$(BENCH) suite:depth-one --backend auto,sat,residue --baseline residue --out $(ROWS)/depth-one.jsonl
	$(BENCH) suite:hard --out $(ROWS)/hard.jsonl
	$(BENCH) suite:deep --memory-limit 2048 --out $(ROWS)/deep.jsonl
	$(BENCH) suite:safety --seeds 3 --memory-limit 2048 --out $(ROWS)/safety.jsonl
	$(BENCH) instances/circuits instances/less-safe $(CIRCUITS) --grade --memory-limit 2048 --out $(ROWS)/grading.jsonl
	$(BENCH) suite:blocks --out $(ROWS)/blocks.jsonl
	$(BENCH) suite:certificates --backend auto,proof --out $(ROWS)/certificates.jsonl
	$(BENCH) suite:gates --out $(ROWS)/gates.jsonl
	$(BENCH) suite:groups --memory-limit 2048 --out $(ROWS)/groups.jsonl
	$(BENCH) suite:cliffords --memory-limit 2048 --out $(ROWS)/cliffords.jsonl
	$(BENCH) suite:paper-constructions --out $(ROWS)/paper-constructions.jsonl
	$(BENCH) suite:constructions --out $(ROWS)/constructions.jsonl
	$(BIN)/python -m diagate.bench.micro
	$(BIN)/python -m diagate.bench.noise
	$(if $(CORPUS),$(BENCH) $(CORPUS) --backend auto --backend proof --time-limit 60 --out $(ROWS)/corpus.jsonl)
	$(if $(CORPUS),$(BENCH) $(CORPUS) --level 3 --min-cell-distance 2 --time-limit 30 --out $(ROWS)/corpus-level-3.jsonl)
	$(if $(CORPUS),$(BENCH) $(CORPUS) --gates-width 2 --out $(ROWS)/corpus-groups.jsonl)
	$(if $(CORPUS),$(BENCH) $(CORPUS) --clifford --time-limit 55 --memory-limit 2048 --out $(ROWS)/corpus-cliffords.jsonl)

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(INSTALL) .
	$(COMPILE)
	touch $@

.venv/warm: .venv/installed
	$(BIN)/diagate warm-up
	touch $@

.venv/installed-dev: pyproject.toml
	$(PYTHON) -m venv .venv
	$(INSTALL) '.[dev]'
	$(COMPILE)
	touch .venv/installed $@
