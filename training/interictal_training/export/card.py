"""The model card: a bundle's ``README.md``."""

import html
from collections.abc import Sequence
from typing import Any

from interictal.background.methods import BACKGROUND_METHODS
from interictal.background.overall import UNUSUALNESS, UNUSUALNESS_MEANING
from interictal.bundle.manifest import Manifest
from interictal.errors import listed
from interictal_training.fitting.trainer import Trainer
from interictal_training.validation.wording import COLUMNS, figure_rows, probability_notes, protocol


def model_card(manifest: Manifest, trainer: Trainer) -> str:
    origin, settings = manifest.provenance, manifest.settings
    signal = settings.signal
    against = f", against the mean of {' '.join(signal.averaged)}" if signal.reference else ""
    cleaning = []
    if settings.cleaning.ica != "off":
        cleaning.append(f"ICA ({settings.cleaning.ica} components)")
    if settings.cleaning.wake_only:
        cleaning.append("wake only")
    method = BACKGROUND_METHODS[manifest.method]
    meaning = origin.classes.meaning() if origin.classes else method.meaning
    if method.variants(settings, origin.classes is not None)[1] == UNUSUALNESS:
        meaning = UNUSUALNESS_MEANING
    kinds = listed(origin.reference_kinds, last="or")
    sections = [
        f"# {manifest.name or manifest.method}",
        f"An Interictal model for `{manifest.method}`, after {trainer.paper.rstrip('.')}. "
        "It supports research, and does not diagnose.",
        f"**Score.** {meaning}",
        "## Data",
        f"Trained on {origin.trained_on}",
        f"The reference holds {origin.windows} windows from {origin.recordings} recordings of "
        f"{origin.people} healthy people. A percentile ranks a score among these people, and "
        f"is given only for a recording made with {kinds}.",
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
    return join_sections(sections)


def join_sections(sections: Sequence[str]) -> str:
    """A card from its paragraphs. Some of them hold users' text, which must stay text."""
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
