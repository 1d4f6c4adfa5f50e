"""The screen's model card, and its evaluation in words."""

from typing import Any

from interictal.bundle.manifest import Manifest
from interictal.screen.method import Screen
from interictal_training.export.card import join_sections

HEADINGS = [
    "Group",
    "Site",
    "Recordings",
    "Any finding",
    "Diffuse slowing",
    "Sharp, pattern or seizure",
]


def figure_rows(figures: dict[str, Any]) -> list[list[str]]:
    def row(group: str, site: str, counts: dict[str, Any]) -> list[str]:
        total = counts["recordings"]
        shares = (
            f"{counts[key]} ({counts[key] / total:.0%})" for key in ("any", "slowing", "paroxysmal")
        )
        return [group, site or "n/a", str(total), *shares]

    by_group = (row(counts["group"], counts["site"], counts) for counts in figures["groups"])
    return [row("healthy", "all", figures["healthy"]), *by_group]


def protocol(figures: dict[str, Any]) -> str:
    left_out = "its whole site" if figures["left_out"] == "site" else "a fifth of the people"
    return (
        f"Each recording is held against limits that were set without {left_out}. The alarms of "
        "the seizure detector are not counted here."
    )


def screen_card(manifest: Manifest, validation: dict[str, Any]) -> str:
    origin = manifest.provenance
    rows = [HEADINGS, ["---"] * len(HEADINGS), *figure_rows(validation)]
    sections = [
        f"# {manifest.name or manifest.method}",
        "An Interictal model for `screen`, after Kane et al. 2017 and Hirsch et al. 2021. It "
        "supports research, and does not diagnose.",
        Screen.meaning,
        "## Data",
        f"Trained on {origin.trained_on}",
        *origin.findings,
        origin.credit,
        "## Figures",
        protocol(validation),
        "\n".join(f"| {' | '.join(row)} |" for row in rows),
        origin.caution,
    ]
    return join_sections(sections)
