"""Leave one patient out. Selection, components and thresholds are all fitted inside the fold."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.metrics import roc_auc_score
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring

from interictal.bundle.graphs import Graph
from interictal.bundle.settings import Settings
from interictal.errors import InterictalError
from interictal.recording.arrays import Floats
from interictal.seizures.alarms import Alarms, Seizure
from interictal_training.methods.coherence_seizure.fit import (
    FEWEST_PATIENTS,
    Detectors,
    fit_detectors,
)
from interictal_training.methods.coherence_seizure.graphs import head_graph
from interictal_training.methods.coherence_seizure.runs import TOLERANCE_S, DetectorRun


@dataclass(frozen=True)
class TestedRun:
    """A run, as a detector that never saw its subject judged it."""

    run: DetectorRun
    margins: Floats
    events: list[Seizure]
    announced_s: list[float]


def run_detectors(
    settings: Settings, head: Graph, detectors: Detectors, run: DetectorRun
) -> TestedRun:
    """The deployed graph, and the deployed rules for alarms."""
    margins = head.run({**detectors.tables(), "features": run.changes})["scores"].astype(float)
    margins[~run.judged] = np.nan
    return with_alarms(settings, run, margins)


def with_alarms(settings: Settings, run: DetectorRun, margins: Floats) -> TestedRun:
    alarms = Alarms(settings)
    notices = alarms.push(run.onsets_s, margins) + alarms.close(float(run.onsets_s[-1]))
    ends = [index for index, notice in enumerate(notices) if notice.kind == "alarm_end"]
    return TestedRun(
        run, margins, [notices[i].seizure for i in ends], [notices[i - 1].known_s for i in ends]
    )


def evaluate(settings: Settings, runs: Sequence[DetectorRun]) -> dict[str, Any]:
    patients = {run.subject for run in runs if run.seizures}
    controls = {run.subject for run in runs} - patients
    figures = summarise(settings, leave_one_out(settings, runs)[0])
    return {"patients": len(patients), "controls": len(controls), **figures}


def leave_one_out(
    settings: Settings, runs: Sequence[DetectorRun]
) -> tuple[list[TestedRun], list[Detectors]]:
    patients = sorted({run.subject for run in runs if run.seizures})
    if (usable := len({r.subject for r in runs if r.ictal.any()})) < FEWEST_PATIENTS:
        raise InterictalError(
            f"too few patients: {usable} have a seizure that follows a clean baseline, and "
            f"leaving one out needs {FEWEST_PATIENTS}"
        )
    others = sorted({run.subject for run in runs} - set(patients))
    head, tested, fits = Graph(head_graph(settings), "the head"), [], []
    for index, patient in enumerate(patients):
        hidden = {patient, *others[index :: len(patients)]}  # controls are shared out
        detectors = fit_detectors(settings, [r for r in runs if r.subject not in hidden])
        tested += [run_detectors(settings, head, detectors, r) for r in runs if r.subject in hidden]
        fits.append(detectors)
    return tested, fits


def summarise(settings: Settings, tested: Sequence[TestedRun]) -> dict[str, Any]:
    """Rates per day and latencies need continuous recordings, and are None without them."""
    hits_by_patient: dict[str, list[bool]] = {}
    sides, latencies = [], []
    true_alarms = false_alarms = 0
    for result in tested:
        run, hits = result.run, set()
        for start, stop in run.seizures:
            near = [
                index
                for index, e in enumerate(result.events)
                if e.onset_s <= stop + TOLERANCE_S
                and e.onset_s + e.duration_s >= start - TOLERANCE_S
            ]
            hits |= set(near)
            hits_by_patient.setdefault(run.subject, []).append(bool(near))
            if near and run.side and result.events[near[0]].side != "undetermined":
                sides.append(result.events[near[0]].side == run.side)
            if near and run.continuous:
                latencies.append(result.announced_s[near[0]] - start)
        true_alarms += len(hits)
        false_alarms += len(result.events) - len(hits)

    step_s, continuous = settings.signal.window_s, all(result.run.continuous for result in tested)
    hours = sum(result.run.quiet.sum() for result in tested) * step_s / 3600
    all_hits = [hit for hits in hits_by_patient.values() for hit in hits]
    return {
        "seizures": len(all_hits),
        "found": sum(all_hits),
        "not_judged": sum(
            len(result.run.seizures) for result in tested if not result.run.ictal.any()
        ),
        "sensitivity": _share(sum(all_hits), len(all_hits)),
        "sensitivity_by_patient": round(
            float(np.mean([np.mean(hits) for hits in hits_by_patient.values()])), 4
        ),
        "false_alarms": false_alarms,
        "hours_tested": round(float(hours), 3),
        "hours_distinct": round(
            float(
                sum(result.run.quiet.sum() for result in tested if result.run.fresh) * step_s / 3600
            ),
            3,
        ),
        "false_alarms_per_day": _share(24 * false_alarms, hours) if continuous else None,
        "predictive_value": _share(true_alarms, true_alarms + false_alarms),
        "given_a_side": len(sides),
        "side_right": _share(sum(sides), len(sides)),
        "median_latency_s": round(float(np.median(latencies)), 1) if latencies else None,
        "window_auc": _window_auc(tested),
        "window_auc_other_baselines": _window_auc(
            [result for result in tested if result.run.seizures or not result.run.fresh]
        )
        if not all(result.run.fresh for result in tested)
        else None,
        "szcore": _szcore(tested, continuous),
    }


def _window_auc(tested: Sequence[TestedRun]) -> float | None:
    """Of the detectors' mean margin on the higher side, since the side is not known in use."""
    scores = [(result.margins.mean(axis=1).max(axis=1), result.run) for result in tested]
    ictal = np.concatenate([margins[run.ictal] for margins, run in scores])
    quiet = np.concatenate([margins[run.quiet] for margins, run in scores])
    if not len(ictal) or not len(quiet):
        return None
    truth = np.arange(len(ictal) + len(quiet)) < len(ictal)
    return round(float(roc_auc_score(truth, np.concatenate([ictal, quiet]))), 4)


def _szcore(tested: Sequence[TestedRun], continuous: bool) -> dict[str, float | None]:
    """timescoring's event scores, summed for each subject and then averaged, as SzCORE does."""
    totals: dict[str, Floats] = {}
    for result in tested:
        first_s = float(result.run.onsets_s[0])
        seconds = int(np.ceil(result.run.onsets_s[-1] + result.run.window_s - first_s))
        spans = result.run.seizures, [(e.onset_s, e.onset_s + e.duration_s) for e in result.events]
        marked = (
            Annotation([(a - first_s, b - first_s) for a, b in events], 10, 10 * seconds)
            for events in spans
        )
        score = EventScoring(*marked)
        counts = np.array([score.tp, score.fp, score.refTrue, seconds], dtype=float)
        totals[result.run.subject] = totals.get(result.run.subject, 0) + counts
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
