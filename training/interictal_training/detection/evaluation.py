"""Leave one patient out. Selection, components and thresholds are all fitted inside the fold."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.metrics import roc_auc_score
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring

from interictal.detection.alarms import Alarms, Seizure
from interictal.errors import InterictalError
from interictal.graph import Graph
from interictal.recording.source import Floats
from interictal.settings import Settings
from interictal_training.detection.fit import FEWEST_PATIENTS, Detectors, fit_detectors
from interictal_training.detection.graphs import head_graph
from interictal_training.detection.records import TOLERANCE_S, Record


@dataclass(frozen=True)
class Tested:
    """A record, as a detector that never saw its subject judged it."""

    record: Record
    margins: Floats
    events: list[Seizure]
    announced_s: list[float]


def run_detectors(settings: Settings, head: Graph, detectors: Detectors, record: Record) -> Tested:
    """The deployed graph, and the deployed rules for alarms."""
    margins = head.run({**detectors.tables(), "features": record.changes})["scores"].astype(float)
    margins[~record.judged] = np.nan
    alarms = Alarms(settings)
    notices = alarms.push(record.onsets_s, margins) + alarms.close(float(record.onsets_s[-1]))
    ends = [index for index, notice in enumerate(notices) if notice.kind == "alarm_end"]
    return Tested(
        record, margins, [notices[i].seizure for i in ends], [notices[i - 1].known_s for i in ends]
    )


def evaluate(settings: Settings, records: Sequence[Record]) -> dict[str, Any]:
    patients = sorted({record.subject for record in records if record.seizures})
    if (usable := len({r.subject for r in records if r.ictal.any()})) < FEWEST_PATIENTS:
        raise InterictalError(
            f"too few patients: {usable} have a seizure that follows a clean baseline, and "
            f"leaving one out needs {FEWEST_PATIENTS}"
        )
    others = sorted({record.subject for record in records} - set(patients))
    head, tested = Graph(head_graph(settings), "the head"), []
    for index, patient in enumerate(patients):
        hidden = {patient, *others[index :: len(patients)]}  # controls are shared out
        detectors = fit_detectors(settings, [r for r in records if r.subject not in hidden])
        tested += [
            run_detectors(settings, head, detectors, r) for r in records if r.subject in hidden
        ]
    return {"patients": len(patients), "controls": len(others), **summarise(settings, tested)}


def summarise(settings: Settings, tested: Sequence[Tested]) -> dict[str, Any]:
    """Rates per day and latencies need continuous recordings, and are None without them."""
    found: dict[str, list[bool]] = {}
    sides, latencies = [], []
    true_alarms = false_alarms = 0
    for one in tested:
        record, hits = one.record, set()
        for start, stop in record.seizures:
            near = [
                index
                for index, e in enumerate(one.events)
                if e.onset_s <= stop + TOLERANCE_S
                and e.onset_s + e.duration_s >= start - TOLERANCE_S
            ]
            hits |= set(near)
            found.setdefault(record.subject, []).append(bool(near))
            if near and record.side and one.events[near[0]].side != "undetermined":
                sides.append(one.events[near[0]].side == record.side)
            if near and record.continuous:
                latencies.append(one.announced_s[near[0]] - start)
        true_alarms, false_alarms = (
            true_alarms + len(hits),
            false_alarms + len(one.events) - len(hits),
        )

    step_s, continuous = settings.signal.window_s, all(one.record.continuous for one in tested)
    hours = sum(one.record.quiet.sum() for one in tested) * step_s / 3600
    each = [hit for own in found.values() for hit in own]
    return {
        "seizures": len(each),
        "found": sum(each),
        "not_judged": sum(len(one.record.seizures) for one in tested if not one.record.ictal.any()),
        "sensitivity": _share(sum(each), len(each)),
        "sensitivity_by_patient": round(
            float(np.mean([np.mean(own) for own in found.values()])), 4
        ),
        "false_alarms": false_alarms,
        "hours_tested": round(float(hours), 3),
        "hours_distinct": round(
            float(sum(o.record.quiet.sum() for o in tested if o.record.fresh) * step_s / 3600), 3
        ),
        "false_alarms_per_day": _share(24 * false_alarms, hours) if continuous else None,
        "predictive_value": _share(true_alarms, true_alarms + false_alarms),
        "given_a_side": len(sides),
        "side_right": _share(sum(sides), len(sides)),
        "median_latency_s": round(float(np.median(latencies)), 1) if latencies else None,
        "window_auc": _window_auc(tested),
        "window_auc_other_baselines": _window_auc(
            [o for o in tested if o.record.seizures or not o.record.fresh]
        )
        if not all(o.record.fresh for o in tested)
        else None,
        "szcore": _szcore(tested, continuous),
    }


def _window_auc(tested: Sequence[Tested]) -> float:
    """Of the detectors' mean margin on the higher side, since the side is not known in use."""
    scores = [(one.margins.mean(axis=1).max(axis=1), one.record) for one in tested]
    ups = np.concatenate([own[record.ictal] for own, record in scores])
    downs = np.concatenate([own[record.quiet] for own, record in scores])
    truth = np.arange(len(ups) + len(downs)) < len(ups)
    return round(float(roc_auc_score(truth, np.concatenate([ups, downs]))), 4)


def _szcore(tested: Sequence[Tested], continuous: bool) -> dict[str, float | None]:
    """timescoring's event scores, summed for each subject and then averaged, as SzCORE does."""
    totals: dict[str, Floats] = {}
    for one in tested:
        first_s = float(one.record.onsets_s[0])
        seconds = int(np.ceil(one.record.onsets_s[-1] + one.record.window_s - first_s))
        spans = one.record.seizures, [(e.onset_s, e.onset_s + e.duration_s) for e in one.events]
        marked = (
            Annotation([(a - first_s, b - first_s) for a, b in own], 10, 10 * seconds)
            for own in spans
        )
        score = EventScoring(*marked)
        own = np.array([score.tp, score.fp, score.refTrue, seconds], dtype=float)
        totals[one.record.subject] = totals.get(one.record.subject, 0) + own
    tp, fp, true, seconds = np.transpose(list(totals.values()))

    def mean(above: Floats, below: Floats) -> float | None:
        return _share(float((above[below > 0] / below[below > 0]).sum()), int((below > 0).sum()))

    return {
        "sensitivity": mean(tp, true),
        "precision": mean(tp, tp + fp),
        "f1": mean(2 * tp, tp + fp + true),
        "false_alarms_per_day": mean(86_400 * fp, seconds) if continuous else None,
    }


def _share(count: float, total: float) -> float | None:
    return round(float(count / total), 4) if total else None


def figure_lines(found: dict[str, Any]) -> list[tuple[str, str]]:
    """An evaluation in words."""

    def shown(value: float | None, form: str) -> str:
        return "not measurable here" if value is None else format(value, form)

    szcore, auc = found["szcore"], f"{found['window_auc']:.2f}"
    if found["window_auc_other_baselines"] is not None:
        auc += (
            f"; {found['window_auc_other_baselines']:.2f} against other recordings' baselines alone"
        )
    return [
        (
            "Protocol",
            f"Each of {found['patients']} patients left out in turn, with selection and "
            f"thresholds fitted without them. Subjects without seizures: {found['controls']}.",
        ),
        ("Window AUC", auc),
        (
            "Seizures found",
            f"{found['found']} of {found['seizures']} ({found['sensitivity']:.0%}); "
            f"{found['sensitivity_by_patient']:.0%} as a mean over patients. "
            f"{found['not_judged']} could not be judged, and count as missed",
        ),
        (
            "False alarms",
            f"{found['false_alarms']} in {found['hours_tested']:.2f} hours tested, from "
            f"{found['hours_distinct']:.2f} hours of distinct EEG. "
            f"A day: {shown(found['false_alarms_per_day'], '.1f')}",
        ),
        ("Predictive value", shown(found["predictive_value"], ".0%")),
        (
            "Side right",
            f"{shown(found['side_right'], '.0%')}, of {found['given_a_side']} seizures given one",
        ),
        ("Latency in s", shown(found["median_latency_s"], "g")),
        (
            "By SzCORE's rules",
            f"sensitivity {shown(szcore['sensitivity'], '.0%')}, "
            f"precision {shown(szcore['precision'], '.0%')}, F1 {shown(szcore['f1'], '.2f')}, "
            f"false alarms a day {shown(szcore['false_alarms_per_day'], '.1f')}",
        ),
    ]
