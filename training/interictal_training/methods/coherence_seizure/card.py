"""A detector's model card, and its evaluation in words."""

from typing import Any

from interictal.bundle.manifest import Manifest
from interictal.methods import find_method
from interictal_training.export.card import join_sections
from interictal_training.methods.coherence_seizure.rhythm.wording import rhythm_lines


def figure_lines(figures: dict[str, Any]) -> list[tuple[str, str]]:
    """An evaluation in words."""
    if figures.get("detector") == "rhythm":
        return rhythm_lines(figures)

    def shown(value: float | None, form: str) -> str:
        return "not measurable here" if value is None else format(value, form)

    szcore, auc = figures["szcore"], f"{figures['window_auc']:.2f}"
    if figures["window_auc_other_baselines"] is not None:
        other = figures["window_auc_other_baselines"]
        auc += f"; {other:.2f} against other recordings' baselines alone"
    return [
        (
            "Protocol",
            f"Each of {figures['patients']} patients left out in turn, with selection and "
            f"thresholds fitted without them. Subjects without seizures: {figures['controls']}.",
        ),
        ("Window AUC", auc),
        (
            "Seizures found",
            f"{figures['found']} of {figures['seizures']} ({figures['sensitivity']:.0%}); "
            f"{figures['sensitivity_by_patient']:.0%} as a mean over patients. "
            f"{figures['not_judged']} could not be judged, and count as missed",
        ),
        (
            "False alarms",
            f"{figures['false_alarms']} in {figures['hours_tested']:.2f} hours tested, from "
            f"{figures['hours_distinct']:.2f} hours of distinct EEG. "
            f"A day: {shown(figures['false_alarms_per_day'], '.1f')}",
        ),
        ("Predictive value", shown(figures["predictive_value"], ".0%")),
        (
            "Side right",
            f"{shown(figures['side_right'], '.0%')}, "
            f"of {figures['given_a_side']} seizures given one",
        ),
        ("Latency in s", shown(figures["median_latency_s"], "g")),
        (
            "By SzCORE's rules",
            f"sensitivity {shown(szcore['sensitivity'], '.0%')}, "
            f"precision {shown(szcore['precision'], '.0%')}, F1 {shown(szcore['f1'], '.2f')}, "
            f"false alarms a day {shown(szcore['false_alarms_per_day'], '.1f')}",
        ),
    ]


def detector_card(manifest: Manifest, validation: dict[str, Any]) -> str:
    origin, method = manifest.provenance, manifest.settings.method
    both = {"discard": "is discarded", "undetermined": "is reported, with the side undetermined"}
    features = "coherence and of band power" if method.power else "coherence"
    after = "after Lam et al. 2016"
    if method.detector == "rhythm":
        after, features = (
            "with our own detector in place of that of Lam et al. 2016",
            "the spectrum",
        )
    sections = [
        f"# {manifest.name or manifest.method}",
        f"An Interictal model for `{manifest.method}`, {after}. It supports "
        "research, and does not diagnose. Nobody's safety may depend on it.",
        find_method(manifest.method).meaning,
        "## Data",
        f"Trained on {origin.trained_on}",
        *origin.findings,
        origin.credit,
        "## Input",
        f"- Channels: {' '.join(manifest.settings.signal.channels)}\n"
        f"- Features: changes of {features}\n"
        f"- An alarm on both sides {both[method.both_sides]}",
        "## Figures",
        "\n".join(f"- **{heading}.** {text}" for heading, text in figure_lines(validation)),
        origin.caution,
    ]
    return join_sections(sections)
