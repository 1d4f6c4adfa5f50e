"""The model card: a bundle's ``README.md``."""

import html
from typing import Any

from interictal.bundle.manifest import Manifest
from interictal.methods import METHODS
from interictal_training.methods import TRAINERS

COLUMNS = [
    "Variant",
    "AUC",
    "95% interval",
    "Threshold",
    "Accuracy",
    "Recall",
    "Specificity",
    "Precision",
    "F1",
]
_RATES = ("accuracy", "recall", "specificity", "precision", "f1")


def figure_rows(evaluation: dict[str, Any]) -> list[list[str]]:
    """An evaluation's figures under `COLUMNS`."""
    return [
        [
            name,
            f"{figures['auc']:.2f}",
            "{:.2f} to {:.2f}".format(*figures["auc_ci95"]),
            f"{figures['direction']} {figures['threshold']:.2f}",
            *(f"{figures[key]:.2f}" for key in _RATES),
        ]
        for name, figures in evaluation["variants"].items()
    ]


def probability_notes(evaluation: dict[str, Any]) -> list[tuple[str, str]]:
    """How a classifier's categories and probabilities fared on the subjects left out."""
    categories, calibration = evaluation["categories"], evaluation["calibration"]
    if categories is None:
        return []
    rights = (
        f"{name} was right {categories[f'{name}_right']:.0%} of the time"
        if categories[f"{name}_right"] is not None
        else f"nobody was called {name}"
        for name in ("likely", "unlikely")
    )
    shares = (
        f"{categories['indeterminate']:.0%} were left indeterminate; {'; '.join(rights)}. "
        f"{categories['withheld']:.0%} would have had their probability withheld."
    )
    line = "Brier score {brier:.2f}; slope {slope:.2f} (ideally 1); intercept {intercept:.2f} (0)."
    return [("Categories", shares), ("Calibration", line.format(**calibration))]


def protocol(evaluation: dict[str, Any]) -> str:
    """What was compared, and how."""
    classes = " from ".join(f"{label} ({n} people)" for label, n in evaluation["subjects"].items())
    return (
        f"Telling {classes} by the column {evaluation['target']}, in {evaluation['repeats']} "
        f"repeats of subject-wise {evaluation['folds']}-fold cross-validation. The model and the "
        f"threshold are fitted on this cohort, without the test subjects. It has "
        f"{evaluation['reference_people']} healthy people."
    )


def model_card(manifest: Manifest) -> str:
    origin, settings = manifest.provenance, manifest.settings
    signal, trainer = settings.signal, TRAINERS[manifest.method]
    against = f", against the mean of {' '.join(signal.averaged)}" if signal.reference else ""
    cleaning = [f"ICA ({settings.cleaning.ica} components)"] * (settings.cleaning.ica != "off")
    cleaning += ["wake only"] * settings.cleaning.wake_only
    meaning = origin.classes.meaning() if origin.classes else METHODS[manifest.method].meaning
    sections = [
        f"# {manifest.name or manifest.method}",
        f"An Interictal model for `{manifest.method}`, after {trainer.paper.rstrip('.')}. "
        "It supports research, and does not diagnose.",
        f"**Score.** {meaning}",
        "## Data",
        f"Trained on {origin.trained_on}",
        f"The reference holds {origin.windows} windows from {origin.recordings} recordings of "
        f"{origin.people} healthy people. A percentile ranks a score among these people.",
        *origin.findings,
        origin.credit,
        "## Input",
        f"- Channels: {' '.join(signal.channels)}{against}\n"
        f"- Filtered to {signal.band_hz[0]:g} to {signal.band_hz[1]:g} Hz at {signal.sfreq} Hz, in "
        f"{signal.window_s:g} s windows, of which {settings.segments.min_windows} must be clean\n"
        f"- Cleaning: {', '.join(cleaning) or 'none beyond leaving out faulty windows'}",
        "## Figures",
        *_figures(manifest.validation),
        origin.caution,
        "## Limits",
        "\n".join(
            f"- {limit}"
            for limit in (*trainer.limits, "It is untested on other people, sites and amplifiers.")
        ),
    ]
    return html.escape("\n\n".join(filter(None, sections)), quote=False) + "\n"


def _figures(evaluation: dict[str, Any] | None) -> list[str]:
    if evaluation is None:
        return ["None: the cohort had no two classes to compare."]
    rows = [COLUMNS, ["---"] * len(COLUMNS), *figure_rows(evaluation)]
    table = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    notes = (f"**{heading}.** {text}" for heading, text in probability_notes(evaluation))
    return [
        protocol(evaluation),
        table,
        *notes,
        f"The result's score is `{evaluation['variant']}`.",
    ]
