"""Test a frozen model on a cohort, and write the page and the totals."""

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import matplotlib

from interictal import __version__
from interictal.background.methods import BACKGROUND_METHODS
from interictal.bundle.manifest import Provenance
from interictal.errors import UsageError
from interictal.model import Model, bundle_of
from interictal_training.cohort import CohortEntry, read_cohort
from interictal_training.cohort.hashes import recording_hashes
from interictal_training.config import Config
from interictal_training.frozen import background, events
from interictal_training.frozen.validation import Validation, refusal_counts
from interictal_training.measuring.workers import Workers
from interictal_training.study import figures, page


def run_validation(
    model: Model, config: Config, cohort: Path, out: Path | None, workers: Workers
) -> Validation:
    if config.changes or config.layout or config.classifier is not None:
        raise UsageError(
            "validate keeps the model as it is; --config may have [cohort] and [study]"
        )
    if out:
        page.check_destination(out)
    manifest = bundle_of(model).manifest
    entries = read_cohort(cohort, config.cohort, needs_group=False)
    test = background.test if model.method in BACKGROUND_METHODS else events.test
    with matplotlib.rc_context(figures.STYLE):
        validation = test(model, config, entries, workers)
        seen, caution = _seen_in_training(manifest.provenance, entries)
        public = [*caution, *validation.totals["warnings"]]
        totals = {
            "schema": 1,
            "interictal_version": __version__,
            "model": model.name,
            "model_sha256": manifest.sha256,
            "method": model.method,
            "trained_on": model.trained_on,
            "recordings": len(entries),
            "people": len({entry.subject for entry in entries}),
            "recordings_seen_in_training": seen,
            **validation.totals,
            "skipped": refusal_counts(validation.skipped),
            "warnings": public,
        }
        validation = replace(validation, totals=totals, warnings=[*public, *validation.warnings])
        if out:
            _write(out, model, validation)
    return validation


def _seen_in_training(
    provenance: Provenance, entries: Sequence[CohortEntry]
) -> tuple[int | None, list[str]]:
    known = set(provenance.recording_hashes.split())
    if not known:
        return None, ["this bundle is too old to tell whether it was trained on these recordings"]
    seen = len(known & set(recording_hashes(entries).split()))
    warning = (
        f"the model was trained on {seen} of these {len(entries)} recordings, so this is no test "
        "on new people, and its figures are optimistic"
    )
    return seen, [warning] if seen else []


def _write(out: Path, model: Model, validation: Validation) -> None:
    totals = validation.totals
    intro = [
        f"{totals['recordings']} recordings of {totals['people']} people, with Interictal "
        f"{__version__}. Nothing of the model was fitted here. Research; not a diagnosis.",
        f"It was trained on {model.trained_on}",
        f"This page names recordings and people. {page.TOTALS} beside it has only totals.",
    ]
    refused = [{"recording": Path(path).name, "reason": why} for path, why in validation.skipped]
    table = page.Table("refused", "Each with its reason.", refused)
    sections = [
        page.Section("In short", [f"{a}: {b}" for a, b in validation.summary], validation.warnings),
        *validation.sections,
        page.Section("Who was refused", [table if refused else "Nobody."]),
    ]
    content = json.dumps(totals, indent=1, allow_nan=False).encode() + b"\n"
    page.write_study(out, f"Validation of {model.name}", intro, sections, content)
