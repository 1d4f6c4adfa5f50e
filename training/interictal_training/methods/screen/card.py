"""The screen's model card, and its evaluation in words."""

from collections.abc import Sequence
from typing import Any

from interictal.bundle.manifest import Manifest
from interictal.screen.method import Screen
from interictal.screen.states import STATES
from interictal_training.export.card import join_sections

CURVE_HEADINGS = ["Limit for a seizure", "Seizures found", "Quiet recordings given one"]
_COUNTED = {"any": "Any finding", "slowing": "Diffuse slowing"}
_BAR = 25
STATE_PROTOCOL = (
    "Each person's states come from weights that were fitted without them. A recording is called "
    "asleep if it has sleep or drowsiness, and no waking. Eye marks are used where there are any. "
    "`neither` is slow EEG that is taken to be no normal sleep."
)


def limit_rows(figures: dict[str, Any]) -> list[list[str]]:
    """With their headings. Where a network was fitted, the test has the figures for events."""
    counted = _COUNTED | {"paroxysmal": "Sharp, pattern or seizure"}
    if "test" in figures:
        counted = _COUNTED | {"any": "Any finding of the background"}

    def row(group: str, site: str, counts: dict[str, Any]) -> list[str]:
        total = counts["recordings"]
        shares = (f"{counts[key]} ({counts[key] / total:.0%})" for key in counted)
        return [group, site or "n/a", str(total), *shares]

    by_group = (row(counts["group"], counts["site"], counts) for counts in figures["groups"])
    headings = ["Group", "Site", "Recordings", *counted.values()]
    return [headings, row("healthy", "all", figures["healthy"]), *by_group]


def protocol(figures: dict[str, Any]) -> str:
    left_out = "its whole site" if figures["left_out"] == "site" else "a fifth of the people"
    return f"Each recording is held against limits that were set without {left_out}."


def trial_rows(test: dict[str, Any]) -> list[list[str]]:
    """With their headings, and a total for each question that several sites answer."""
    columns = {"This model": test["figures"]}
    if test["compared_with"]:
        columns[test["compared_with"]] = test["compared_figures"]
    asked = [figure for figures in columns.values() for figure in figures]
    rows = [["On the test's people", "Site", *columns]]
    for question in sorted({figure["question"] for figure in asked}, reverse=True):
        sites = sorted({figure["site"] for figure in asked if figure["question"] == question})
        for chosen in ([sites] if len(sites) > 1 else []) + [[site] for site in sites]:
            cells = (_share(figures, question, chosen) for figures in columns.values())
            is_first = len(chosen) == len(sites)
            site = "all" if len(chosen) > 1 else chosen[0] or "n/a"
            rows.append([question if is_first else "", site, *cells])
    return rows


def state_rows(figures: Sequence[dict[str, Any]]) -> list[list[str]]:
    """With their headings. The last columns are shares of the time."""
    rows = [["Stage", "Site", "Called asleep", *(state.capitalize() for state in STATES)]]
    for figure in figures:
        total_s = max(sum(figure["seconds"].values()), 1)
        stage = figure["stage"] if figure["stage"] == "neither" else figure["stage"].upper()
        called = f"{figure['asleep']} of {figure['recordings']}"
        shares = (f"{figure['seconds'][state] / total_s:.0%}" for state in STATES)
        rows.append([stage or "not staged", figure["site"] or "n/a", called, *shares])
    return rows


def trial_protocol(test: dict[str, Any]) -> str:
    people = test["people"]
    return (
        f"The network learned from {people['training']} people, and {people['thresholds']} others "
        f"set its limits. The {people['test']} people of the test were used for neither. A finding "
        "meets a mark if they overlap. Quiet recordings are taken to hold no seizure, pattern or "
        "spike. The simulated variants come from the simulator that the network learned from, so "
        "their figure is optimistic; the simulated spikes do not."
    )


def screen_card(manifest: Manifest, validation: dict[str, Any]) -> str:
    origin = manifest.provenance
    sections = [
        f"# {manifest.name or manifest.method}",
        "An Interictal model for `screen`. It supports research, and does not diagnose.",
        Screen.meaning,
        "## Data",
        f"Trained on {origin.trained_on}",
        *origin.findings,
        origin.credit,
    ]
    if "test" in validation:
        sections += _test_sections(validation["test"])
    if "states" in validation:
        sections += ["## The state", STATE_PROTOCOL, _table(state_rows(validation["states"]))]
    if "healthy" in validation:
        sections += ["## The healthy limits", protocol(validation), _table(limit_rows(validation))]
    if origin.caution:
        sections += ["## Caution", origin.caution]
    return join_sections(sections)


def _test_sections(test: dict[str, Any]) -> list[str]:
    sections = ["## Seizures, patterns and sharp transients", trial_protocol(test)]
    if test["figures"]:
        sections.append(_table(trial_rows(test)))
    if test["seizures_by_person"]:
        counts = "; ".join(f"{found} of {total}" for found, total in test["seizures_by_person"])
        sections.append(
            f"The seizures of 10 s or more that were found, person by person: {counts}."
        )
    if test["curve"]:
        rows = [
            [
                f"{point['limit']:g}",
                _with_a_bar(point["found"], point["seizures"]),
                _with_a_bar(point["false"], point["quiet"]),
            ]
            for point in test["curve"]
        ]
        sections += ["### Found against false", _table([CURVE_HEADINGS, *rows])]
    return sections


def _share(figures: Sequence[dict[str, Any]], question: str, sites: Sequence[str]) -> str:
    chosen = [f for f in figures if f["question"] == question and f["site"] in sites]
    count, total = (sum(figure[key] for figure in chosen) for key in ("count", "of"))
    return f"{count} of {total} ({count / total:.0%})" if total else "n/a"


def _with_a_bar(count: int, total: int) -> str:
    return f"{'█' * round(_BAR * count / max(total, 1))} {count} of {total}".strip()


def _table(rows: list[list[str]]) -> str:
    with_a_rule = [rows[0], ["---"] * len(rows[0]), *rows[1:]]
    return "\n".join(f"| {' | '.join(row)} |" for row in with_a_rule)
