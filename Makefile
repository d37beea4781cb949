PYTHON ?= python3
# This is relative, since the path of the checkout may hold spaces.
BIN := .venv/bin
INSTALLED := .venv/.installed
# Where `make page` writes. The other targets always use _build.
BUILD := _build
# Two notebooks on one thread each finish sooner than one after the other on two.
ONE_THREAD := NUMBA_NUM_THREADS=1 OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
# Idle BLAS threads spin, and would take the core of another worker.
PYTEST_ALL_CORES := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q --numprocesses logical --maxprocesses 4 --dist worksteal
# Notebook kernels are started as plain "python", which must be the one in .venv.
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: book page pdf tex figures check test lint lint-js test-notebooks test-lessons test-site test-pdf \
	test-install breaks seeds quoted diffs lab data bench cover constraints clean

# With --all, Sphinx trusts nothing from an earlier build but the saved runs of the notebooks.
book: $(INSTALLED)
	$(BIN)/jupyter-book build . --all --warningiserror --keep-going
	@echo "Open _build/html/index.html"

page: $(INSTALLED)
	@$(BIN)/python book/_ext/build_pages.py --build "$(BUILD)" $(PAGE)

# The pages that the site's build has run are not run again.
pdf: tex book
	$(BIN)/jupyter-book build . --builder latex --all --warningiserror --keep-going
	cd _build/latex && latexmk -xelatex -interaction=nonstopmode -quiet book.tex
	cp _build/latex/book.pdf _build/book.pdf
	@echo "Open _build/book.pdf"

# The numbers move when a figure is added, so the files of an earlier call must go.
figures: book
	rm -rf _build/figures
	$(BIN)/python book/_ext/export_figures.py _build/html _build/figures

tex:
	@{ command -v xelatex && command -v latexmk && kpsewhich FreeSerif.otf changepage.sty; } >/dev/null || { \
		echo "The PDF needs XeLaTeX, latexmk, and the FreeFont and DejaVu fonts. On Debian or Ubuntu:"; \
		echo "  sudo apt-get install --no-install-recommends $$(xargs < .ci/tex-packages)"; \
		echo "Elsewhere, install TeX Live or MacTeX in full."; exit 1; }

check: lint
	$(PYTEST_ALL_CORES) -m "not slow"

test: lint
	$(PYTEST_ALL_CORES)
	$(MAKE) test-notebooks

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# This runs pytest --nbval-lax on each notebook, as an installed wheel hands it to a student.
test-notebooks: $(INSTALLED)
	$(BIN)/pytest -v tests/install/test_notebooks.py

test-lessons: $(INSTALLED)
	$(ONE_THREAD) $(PYTEST_ALL_CORES) tests/lessons

lint-js: node_modules/.package-lock.json
	npm run --silent lint

node_modules/.package-lock.json: package-lock.json
	npm ci --silent --ignore-scripts

test-site: book
	$(BIN)/pytest -q tests/site

test-pdf: pdf
	$(BIN)/pytest -q tests/pdf

test-install: $(INSTALLED)
	$(BIN)/pytest -q tests/install/test_installed.py tests/install/test_marking.py

breaks: $(INSTALLED)
	$(BIN)/python tests/breaks/run.py $(ONLY)

seeds quoted: $(INSTALLED)
	$(BIN)/python tests/evidence/rerun.py $@ $(ONLY)

# Git then shows and merges notebooks cell by cell, in this checkout. It runs these from the root.
diffs: $(INSTALLED)
	git config diff.jupyternotebook.command "$(BIN)/git-nbdiffdriver diff"
	git config merge.jupyternotebook.driver "$(BIN)/git-nbmergedriver merge %O %A %B %L %P"

lab: $(INSTALLED)
	$(BIN)/jupyter lab book

data: $(INSTALLED)
	$(BIN)/radonlib data

# gridrec needs a C compiler, and the benchmark does without it if it cannot be built.
bench: $(INSTALLED)
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python --constraint constraints.txt --editable ".[bench]"
	-CMAKE_ARGS=-DCMAKE_DISABLE_FIND_PACKAGE_CUDAToolkit=ON $(BIN)/uv pip install --quiet \
		--python $(BIN)/python --constraint constraints.txt midas-tomo==0.3.1
	$(BIN)/python tests/benchmarks/run.py

# The README's picture is the front page's figure.
cover: book
	sed -n 's/.*class="plot [^>]*><img src="data:image\/webp;base64,\([^"]*\)".*/\1/p' \
		_build/html/book/index.html | base64 --decode > book/_static/cover.webp

constraints: $(BIN)/uv
	$(BIN)/uv pip compile pyproject.toml --quiet --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --output-file constraints.txt

clean:
	rm -rf _build

$(BIN)/uv:
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Python 3.11 or later is needed. Name one with make PYTHON=...')"
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet uv

$(INSTALLED): pyproject.toml constraints.txt | $(BIN)/uv
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python --constraint constraints.txt --editable ".[test]"
	touch $@
