"""An evaluation in words, for the terminal, the model card and the study."""

from typing import Any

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
    if categories.get("decided_right") is not None:
        shares += f" Among those given a category, {categories['decided_right']:.0%} were right."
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
