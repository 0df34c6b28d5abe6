# Every target sets up what it needs in .venv.
PYTHON ?= python3
BIN := .venv/bin
# `make lint` holds the protos against those of this git revision: the newest release.
AGAINST ?= $(shell tail -n 1 tests/releases/releases.txt)

IMAGE ?= optrule:0.2.0

.PHONY: demo test lint docs image protos stubs

demo: .venv/.product
	$(BIN)/optrule demo

# Tests start many processes, which should not each compile the source and the engine anew.
test: .venv/.dev
	$(BIN)/python -m compileall -q client/optrule service
	$(BIN)/optrule compile
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python scripts/stubs.py --check
	$(BIN)/buf lint protos
	scripts/breaking.sh $(BIN)/buf $(AGAINST)

docs: .venv/.dev
	$(BIN)/mkdocs build

# BASE names another base image, and ENGINE one of docker, podman and buildah.
image:
	deploy/build_image.sh --tag $(IMAGE) $(if $(BASE),--build-arg BASE=$(BASE)) $(BUILD_FLAGS)

# Our protos and all that they import, for clients in other languages.
protos: .venv/.product
	$(BIN)/python scripts/protos.py build/protos

stubs: .venv/.dev
	$(BIN)/python scripts/stubs.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

# The pip that comes with Python 3.11 takes minutes to resolve this many packages. It also writes bytecode on
# one core, and for the libraries' own tests too.
.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --upgrade 'pip>=25'
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[dev]'
	$(BIN)/python -m compileall -q -j 0 -x '/tests/' .venv/lib
	touch $@ .venv/.product
