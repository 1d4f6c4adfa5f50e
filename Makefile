# Each target makes the environment that it needs. Only Python 3.11 or later must be installed.
PYTHON ?= python3
DATA ?= ../shared/data
BASE := .venv-demo
DEV := .venv
MODELS := exported_models/interictal_models
PIP := -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

export ORT_DISABLE_TELEMETRY := 1
export INTERICTAL_DATA := $(DATA)

.PHONY: demo app test test-quick test-windows fuzz lint screen models bench profile bench-more

demo: $(BASE)/installed
	@$(BASE)/bin/interictal demo --report demo.html

app: $(BASE)/installed
	$(BASE)/bin/python $(PIP) pyinstaller
	$(BASE)/bin/pyinstaller --noconfirm --log-level ERROR --workpath dist/work clinic/interictal.spec
	$(BASE)/bin/python tests/app/check.py dist/interictal

test: $(DEV)/installed
	$(DEV)/bin/pytest --numprocesses auto --maxprocesses 4 --dist loadgroup

test-quick: $(DEV)/installed
	$(DEV)/bin/pytest --numprocesses auto --maxprocesses 4 --dist loadgroup -m quick

test-windows: $(DEV)/installed
	tests/windows/run

fuzz: $(DEV)/installed
	$(DEV)/bin/python $(PIP) atheris
	for parser in edf text archive wire review; do \
		$(DEV)/bin/python tests/fuzz/run.py $$parser dist/fuzz -max_total_time=600 || exit; done

lint: $(DEV)/installed
	$(DEV)/bin/ruff check .
	$(DEV)/bin/ruff format --check .
	$(DEV)/bin/mypy
	$(DEV)/bin/lint-imports

# $(call train,METHOD,LAYOUT,COHORT FURTHER-COHORTS...)
train = $(DEV)/bin/interictal train $(1) "$(DATA)/$(firstword $(3))/cohort.tsv" \
	$(foreach cohort,$(wordlist 2,9,$(3)),--also "$(DATA)/$(cohort)/cohort.tsv") \
	--config recipes/$(1)-$(2).toml --out $(MODELS)/$(1)-$(2)

screen: $(DEV)/installed
	$(DEV)/bin/python recipes/screen_cohort.py "$(DATA)" dist/screen-cohort
	$(DEV)/bin/interictal train screen dist/screen-cohort/cohort.tsv \
		--config recipes/screen-1020.toml --out $(MODELS)/screen-1020

models: screen
	$(call train,alpha-normality,1020,healthy-1020 ahepa)
	$(call train,alpha-normality,epoc,guinea-bissau)
	$(call train,spectral-entropy,1020,healthy-1020 ahepa)
	$(call train,spectral-entropy,epoc,guinea-bissau)
	$(call train,network-dynamics,1020,healthy-1020 ahepa)
	$(call train,network-dynamics,epoc,guinea-bissau)
	$(call train,tensor-factors,1020,healthy-1020 ahepa)
	$(call train,tensor-factors,epoc,guinea-bissau)
	$(call train,spectral-entropy,banana,healthy-1020 ahepa)
	$(call train,network-dynamics,banana,healthy-1020 ahepa)
	$(call train,tensor-factors,banana,healthy-1020 ahepa)
	$(call train,combined,1020,healthy-1020 ahepa)
	$(call train,combined,epoc,guinea-bissau)
	$(call train,combined,core,guinea-bissau)
	$(call train,coherence-seizure,1020,siena healthy-1020 ahepa)
	$(DEV)/bin/python -m interictal_training.simulation.demo $(MODELS)/demo.edf

bench: $(DEV)/installed
	$(DEV)/bin/python tests/benchmarks/speed.py

profile: $(DEV)/installed
	$(DEV)/bin/python tests/benchmarks/stages.py

bench-more: $(DEV)/installed
	$(DEV)/bin/python tests/benchmarks/live.py
	$(DEV)/bin/python tests/benchmarks/scale.py
	$(DEV)/bin/python tests/benchmarks/features.py
	$(DEV)/bin/python tests/benchmarks/embedded.py

$(BASE)/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(BASE)
	$(BASE)/bin/python $(PIP) --editable ".[clinic]"
	@touch $@

$(DEV)/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(DEV)
	$(DEV)/bin/python $(PIP) --editable ".[dev]"
	@touch $@
