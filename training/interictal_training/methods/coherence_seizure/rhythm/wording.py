"""The rhythm detector's evaluation in words."""

from typing import Any


def rhythm_lines(figures: dict[str, Any]) -> list[tuple[str, str]]:
    def each_source(planted: bool, form: str) -> str:
        sources = figures["sources"].items()
        return "; ".join(
            form.format(name=name, **source)
            for name, source in sources
            if source["planted"] == planted
        )

    found, sided = figures["found"], figures["given_a_side"]
    right = round(sided * (figures["side_right"] or 0))
    settings = (
        f"{name} finds {x['found']}, with {x['false_alarms']} false alarm(s) and "
        f"{x['planted_alarms']} for simulated artefacts"
        for name, x in figures["by_sensitivity"].items()
    )
    points = dict.fromkeys(
        f"{x['found']} at {x['false_alarms_per_hour']:.2f}" for x in figures["curve"]
    )
    return [
        (
            "Protocol",
            f"Each of {figures['patients']} patients left out in turn, with a share of the "
            f"{figures['controls']} people without seizures. Trees, thresholds and the side were "
            "fitted without them.",
        ),
        (
            "Seizures found",
            f"{found} of {figures['seizures']} ({figures['sensitivity']:.0%}), at a median of "
            f"{figures['median_delay_s']} s from their start",
        ),
        ("Side", f"given for {sided} of those {found}, and right in {right}"),
        (
            "False alarms",
            f"{figures['false_alarms']} in {figures['hours_tested']:.1f} hours tested, from "
            f"{figures['hours_distinct']:.1f} hours of distinct EEG. "
            + each_source(False, "{name}: {false_alarms} in {hours:.1f} h"),
        ),
        (
            "Simulated artefacts",
            each_source(True, "{name}: {false_alarms} of {runs} raise an alarm"),
        ),
        (
            "Simulated seizures",
            "of {planted} temporal rhythms planted in seizure-free EEG, {found} raise an alarm. No "
            "other figure counts them".format(**figures["simulated_rhythms"]),
        ),
        ("By sensitivity", "; ".join(settings)),
        ("Curve", f"seizures found, at false alarms an hour: {'; '.join(points)}"),
        ("Window AUC", f"{figures['window_auc']:.2f}"),
    ]
