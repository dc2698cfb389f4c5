PYTHON ?= python3
BIN := .venv/bin
BENCH := $(BIN)/diagate bench
ROWS := bench-results
# Long sweeps run one code on each core.
SIDE_BY_SIDE = --workers 1 --jobs $(shell getconf _NPROCESSORS_ONLN)
INSTALL := $(BIN)/pip install --quiet --no-compile --prefer-binary
# pip would compile on one core, and the packages' own tests too. A file that does not compile is one that nothing imports.
COMPILE := -$(BIN)/python -m compileall -qq -j0 -x /tests/ .venv/lib solver encodings verifier

.PHONY: install run test lint docs bench rates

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

# The notebook writes files, so it runs in a folder of its own.
docs: .venv/installed-dev
	$(BIN)/python docs/tools/generate.py
	$(BIN)/mkdocs build
	mkdir -p .venv/notebook && cp docs/tutorial.ipynb .venv/notebook
	PATH="$(CURDIR)/$(BIN):$$PATH" jupyter-execute .venv/notebook/tutorial.ipynb

# Rows that are already in $(ROWS) are kept. CORPUS=folder adds sweeps of your own codes, CIRCUITS=folder checks your own
# circuits, HIDDEN=folder adds instances to those with hidden gates, and CLIFFORDS=folder counts your codes' Cliffords.
bench: .venv/installed-dev
	$(MAKE) install
	mkdir -p $(ROWS)
	$(BENCH) suite:depth-one --out $(ROWS)/depth-one.jsonl
	$(BENCH) suite:depth-one --backend sat,residue --baseline residue $(SIDE_BY_SIDE) --out $(ROWS)/depth-one.jsonl
	$(BENCH) suite:hard --out $(ROWS)/hard.jsonl
	$(BENCH) instances/hidden $(HIDDEN) --seeds 3 --out $(ROWS)/hidden.jsonl
	$(BENCH) suite:deep --memory-limit 2048 --out $(ROWS)/deep.jsonl
	$(BENCH) suite:safety --seeds 3 --memory-limit 2048 --out $(ROWS)/safety.jsonl
	$(BENCH) instances/circuits instances/less-safe $(CIRCUITS) --grade --memory-limit 2048 --out $(ROWS)/grading.jsonl
	$(BENCH) suite:blocks --out $(ROWS)/blocks.jsonl
	$(BENCH) suite:certificates --backend auto,proof --out $(ROWS)/certificates.jsonl
	$(BENCH) suite:gates --out $(ROWS)/gates.jsonl
	$(BENCH) suite:groups --memory-limit 2048 --out $(ROWS)/groups.jsonl
	$(BENCH) suite:cliffords --memory-limit 2048 --out $(ROWS)/cliffords.jsonl
	$(BENCH) suite:free-gates --memory-limit 2048 --out $(ROWS)/free-gates.jsonl
	$(BENCH) suite:paper-constructions --out $(ROWS)/paper-constructions.jsonl
	$(BENCH) suite:constructions --out $(ROWS)/constructions.jsonl
	$(BENCH) suite:rounds --memory-limit 2048 --out $(ROWS)/rounds.jsonl
	$(BIN)/python -m diagate.bench.experiments instances $(ROWS)
	$(BIN)/python -m diagate.bench.survey $(ROWS)
	$(BIN)/python docs/tools/tabulate_rows.py $(ROWS)
	$(BIN)/python -m diagate.bench.micro
	$(BIN)/python -m diagate.bench.decoders instances
	$(if $(CLIFFORDS),$(BENCH) $(CLIFFORDS) --clifford --time-limit 55 --memory-limit 2048 --out $(ROWS)/own-cliffords.jsonl)
ifdef CORPUS
	$(BIN)/python -m diagate.bench.overtime $(CORPUS)
	$(BIN)/python -m diagate.bench.experiments $(CORPUS) $(ROWS) corpus-rounds
	$(BENCH) $(CORPUS) --level 3 --min-cell-distance 2 --time-limit 30 $(SIDE_BY_SIDE) --out $(ROWS)/corpus-level-3.jsonl
	$(BENCH) $(CORPUS) --gates-width 2 $(SIDE_BY_SIDE) --out $(ROWS)/corpus-groups.jsonl
	$(BENCH) $(CORPUS) --backend auto,proof --time-limit 60 $(SIDE_BY_SIDE) --out $(ROWS)/corpus.jsonl
endif

# The README's table and plot for the gross code. It resumes from the counts in $(ROWS).
rates: .venv/installed-dev
	$(MAKE) install
	$(BIN)/python docs/tools/gross_code.py $(ROWS)

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(INSTALL) --editable .
	$(COMPILE)
	touch $@

.venv/warm: .venv/installed
	$(BIN)/diagate warm-up
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(INSTALL) --constraint constraints.txt --editable '.[dev]'
	$(COMPILE)
	touch .venv/installed $@
