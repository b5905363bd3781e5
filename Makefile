# Each target sets up all that it needs: system packages, the virtual environment and the install.

PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

# The install skips bytecode, most of which is never used, and leaves Python to write what it imports.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint bench pictures system-run system-test

# Plays the built-in character, or with no display writes an animation and prints its path.
demo: $(VENV)/.installed-run | system-run
	@if [ "$$(uname)" != Linux ] || [ -n "$$DISPLAY" ]; then \
		$(BIN)/animengine play; \
	else \
		echo "There is no display, so the demo goes to a file."; \
		$(BIN)/animengine render --size 640x480 -o "$(CURDIR)/build/demo.gif"; \
	fi

test: $(VENV)/.installed-dev | system-test
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

# `make bench FILE=dance.bvh` runs on a clip of your own.
bench: $(VENV)/.installed-bench | system-run
	$(BIN)/python -m benchmarks $(if $(FILE),"$(FILE)")

pictures: $(VENV)/.installed-dev | system-test
	$(BIN)/python docs/pictures

system-run system-test:
	@sh tools/system-packages.sh $(@:system-%=%) $(PYTHON)

$(BIN)/python: | system-run
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("animengine needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed-%: pyproject.toml | $(BIN)/python
	@echo "Installing animengine and its dependencies into $(VENV)."
	$(BIN)/python -m pip install --quiet --no-compile --editable ".$(if $(filter run,$*),,[$*])"
	@touch $@
