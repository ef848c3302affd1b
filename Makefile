# make run [P=1009]       the endomorphism rings of one characteristic
# make test               ruff, mypy, pytest, the notebooks and sage -t
# make test-long          the full sweeps
# make test-installation  every way of installing the package
# make test-debian        install Debian's SageMath, test on it, and compare it with passagemath
# make bench              the benchmarks
# make docs               the manual, in docs/_build/html
# make clean              remove what was built, venvs included
#
# The host is SAGE=/path/to/sage, or else the `sage` on PATH. Without one, or with an empty SAGE=,
# it is installed from the passagemath wheels (4 GB). Each host gets a small venv that lies over
# it, so that nothing is ever installed into the host itself.

P = 103
JOBS = 2
PYTHON3 = python3
SAGE ?= $(shell command -v sage)
DEBIAN_SAGE = /usr/bin/sage
DEBIAN_PACKAGES = sagemath python3-pip python3-venv python3-dev gcc
WHEELS = .venv-passagemath

ifeq ($(SAGE),)
HOST = $(CURDIR)/$(WHEELS)/bin/sage
VENV = .venv
else
HOST := $(shell command -v "$(patsubst ~/%,$(HOME)/%,$(SAGE))")
VENV := .venv-$(firstword $(shell echo "$(HOST)" | cksum))
endif

PYTHON = $(VENV)/bin/python
INSTALL = -m pip install --quiet --disable-pip-version-check
PYTEST = $(PYTHON) -m pytest -q -n $(JOBS)
SAGE_T = $(PYTHON) tools/sage_t.py --force-lib -p $(JOBS)
DOCTESTED = $(wildcard sage_cycles doctests docs/*.rst README.rst)
KERNEL = $(filter-out %/kernel.c,$(wildcard $(addprefix sage_cycles/native/*.,c h pxi pyx)))

.PHONY: run setup test lint pytest notebooks doctest test-long test-installation test-debian \
	test-hosts debian bench docs clean
.NOTPARALLEL:

# Setting up writes to standard error, so that `make run > table.txt` holds only the table.
run: $(VENV)/.package
	@$(PYTHON) -m sage_cycles table "$(P)"

setup: $(VENV)/.package

$(WHEELS)/.installed:
	@echo "Installing Sage from the passagemath wheels into $(WHEELS): 4 GB, a few minutes" >&2
	@$(PYTHON3) -m venv $(WHEELS) >&2
	@$(WHEELS)/bin/python $(INSTALL) --prefer-binary "$$(grep -o 'passagemath-standard[^"]*' pyproject.toml)" >&2
	@touch $@

$(VENV)/.sage: $(if $(SAGE),,$(WHEELS)/.installed)
	$(if $(HOST),,$(error SAGE=$(SAGE) is not a command))
	@echo "Making $(VENV) over $(HOST)" >&2
	@"$(HOST)" -python tools/overlay.py $(VENV) . >&2
	@touch $@

$(VENV)/.package: $(VENV)/.sage pyproject.toml setup.py $(KERNEL)
	@echo "Building sage_cycles in $(VENV)" >&2
	@$(PYTHON) $(INSTALL) --editable . >&2
	@touch $@

$(VENV)/.tools: pyproject.toml | $(VENV)/.package
	$(PYTHON) $(INSTALL) --editable ".[test,lint]"
	@touch $@

test: lint pytest notebooks doctest

lint: $(VENV)/.tools
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	$(PYTHON) -m mypy

pytest: $(VENV)/.tools
	$(PYTEST)

notebooks: $(VENV)/.tools
	$(if $(wildcard notebooks/*.ipynb),$(PYTEST) -m notebooks)

doctest: $(VENV)/.tools
	$(SAGE_T) --random-seed=0 $(DOCTESTED)

test-long: $(VENV)/.tools
	$(PYTEST) -m long
	$(SAGE_T) --long $(DOCTESTED)

test-installation: $(VENV)/.tools
	SAGE="$(HOST)" $(PYTEST) -m installation

test-debian: debian
	$(MAKE) setup SAGE=
	$(MAKE) pytest doctest test-hosts SAGE=$(DEBIAN_SAGE)

test-hosts: $(VENV)/.tools
	OTHER_SAGE_PYTHON=.venv/bin/python $(PYTHON) -m pytest -q -m hosts

AS_ROOT = $(if $(filter 0,$(shell id -u)),,sudo) env DEBIAN_FRONTEND=noninteractive
debian:
	@for package in $(DEBIAN_PACKAGES); do \
	    dpkg-query -W -f '$${Status}' $$package 2>/dev/null | grep -q 'ok installed' && continue; \
	    $(AS_ROOT) apt-get -q update && \
	    $(AS_ROOT) apt-get -q install -y --no-install-recommends $(DEBIAN_PACKAGES); exit; \
	done

bench: $(VENV)/.tools
	@for script in benchmarks/*.py; do echo "== $$script"; $(PYTHON) $$script || exit; done

docs: $(VENV)/.package
	$(PYTHON) -m sphinx -W --keep-going -E -q -b html docs docs/_build/html

clean:
	rm -rf .venv .venv-* build dist docs/_build *.egg-info .hypothesis .mypy_cache .pytest_cache .ruff_cache
	rm -f sage_cycles/native/kernel.c sage_cycles/native/*.so
	find . -name '.?*' -prune -o -name __pycache__ -prune -exec rm -rf {} +
