"""Leave one patient out. Selection, components and thresholds are all fitted inside the fold."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.metrics import roc_auc_score

from interictal.bundle.graphs import Graph
from interictal.bundle.settings import Settings
from interictal.errors import InterictalError
from interictal.recording.arrays import Floats
from interictal.recording.spans import Span
from interictal.seizures.alarms import Alarms, Seizure
from interictal_training.methods.coherence_seizure.fit import (
    FEWEST_PATIENTS,
    Detectors,
    fit_detectors,
)
from interictal_training.methods.coherence_seizure.graphs import head_graph
from interictal_training.methods.coherence_seizure.runs import TOLERANCE_S, DetectorRun
from interictal_training.validation.szcore import Stretch, szcore


@dataclass(frozen=True)
class TestedRun:
    """A run, as a detector that never saw its subject judged it."""

    run: DetectorRun
    margins: Floats
    events: list[Seizure]
    announced_s: list[float]

    def alarms_at(self, seizure: Span) -> list[int]:
        return [
            index
            for index, event in enumerate(self.events)
            if event.onset_s <= seizure[1] + TOLERANCE_S
            and event.onset_s + event.duration_s >= seizure[0] - TOLERANCE_S
        ]

    @property
    def true_alarms(self) -> set[int]:
        return {index for seizure in self.run.seizures for index in self.alarms_at(seizure)}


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
    continuous, fresh = all(x.run.continuous for x in tested), [x for x in tested if x.run.fresh]
    true_alarms = sum(len(result.true_alarms) for result in tested)
    false_alarms = sum(len(result.events) for result in tested) - true_alarms
    hours = _quiet_hours(settings, tested)
    other_baselines = [result for result in tested if result.run.seizures or not result.run.fresh]
    return {
        **_seizures_found(tested),
        "false_alarms": false_alarms,
        "hours_tested": round(hours, 3),
        "hours_distinct": round(_quiet_hours(settings, fresh), 3),
        "false_alarms_per_day": _share(24 * false_alarms, hours) if continuous else None,
        "predictive_value": _share(true_alarms, true_alarms + false_alarms),
        **_sides_and_latency(tested),
        "window_auc": _window_auc(tested),
        "window_auc_other_baselines": _window_auc(other_baselines)
        if len(fresh) < len(tested)
        else None,
        "szcore": szcore(map(_stretch, tested), continuous),
    }


def _quiet_hours(settings: Settings, tested: Sequence[TestedRun]) -> float:
    return float(sum(result.run.quiet.sum() for result in tested) * settings.signal.window_s / 3600)


def _seizures_found(tested: Sequence[TestedRun]) -> dict[str, Any]:
    by_patient: dict[str, list[bool]] = {}
    for result in tested:
        for seizure in result.run.seizures:
            by_patient.setdefault(result.run.subject, []).append(bool(result.alarms_at(seizure)))
    hits = [hit for own in by_patient.values() for hit in own]
    return {
        "seizures": len(hits),
        "found": sum(hits),
        "not_judged": sum(len(x.run.seizures) for x in tested if not x.run.ictal.any()),
        "sensitivity": _share(sum(hits), len(hits)),
        "sensitivity_by_patient": round(
            float(np.mean([np.mean(x) for x in by_patient.values()])), 4
        ),
    }


def _sides_and_latency(tested: Sequence[TestedRun]) -> dict[str, Any]:
    """Of each seizure's first alarm."""
    sides, latencies = [], []
    for result in tested:
        for seizure in result.run.seizures:
            for first in result.alarms_at(seizure)[:1]:
                if result.run.side and result.events[first].side != "undetermined":
                    sides.append(result.events[first].side == result.run.side)
                if result.run.continuous:
                    latencies.append(result.announced_s[first] - seizure[0])
    return {
        "given_a_side": len(sides),
        "side_right": _share(sum(sides), len(sides)),
        "median_latency_s": round(float(np.median(latencies)), 1) if latencies else None,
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


def _stretch(result: TestedRun) -> Stretch:
    run, first_s = result.run, float(result.run.onsets_s[0])
    found = [(event.onset_s, event.onset_s + event.duration_s) for event in result.events]
    return Stretch(
        subject=run.subject,
        seconds=int(np.ceil(run.onsets_s[-1] + run.window_s - first_s)),
        marked=[(start_s - first_s, stop_s - first_s) for start_s, stop_s in run.seizures],
        found=[(start_s - first_s, stop_s - first_s) for start_s, stop_s in found],
    )


def _share(count: float, total: float) -> float | None:
    return round(float(count / total), 4) if total else None
