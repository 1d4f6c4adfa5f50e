"""Leave one patient out, with a share of the seizure-free people. All is fitted inside the fold."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.metrics import roc_auc_score

from interictal.bundle.settings import Settings
from interictal.errors import InterictalError
from interictal.recording.arrays import Floats
from interictal.seizures.rhythm.layout import SENSITIVITIES
from interictal_training.methods.coherence_seizure.fit import FEWEST_PATIENTS
from interictal_training.methods.coherence_seizure.rhythm.fit import RhythmFit, fit_rhythm
from interictal_training.methods.coherence_seizure.rhythm.runs import RhythmRun
from interictal_training.methods.coherence_seizure.runs import TOLERANCE_S

_CURVE_SHIFTS = (3, 2, 1, 0.5, 0, -0.5, -1, -1.5, -2, -3)  # of the usual threshold, in log-odds


@dataclass(frozen=True)
class _Tested:
    run: RhythmRun
    fit: RhythmFit
    log_odds: Floats


def evaluate_rhythm(settings: Settings, runs: Sequence[RhythmRun]) -> dict[str, Any]:
    """The figures at the top level are those of the usual sensitivity."""
    patients = sorted({run.subject for run in runs if run.seizures and not run.is_planted})
    if len(patients) < FEWEST_PATIENTS:
        raise InterictalError(
            f"too few patients: {len(patients)} have a seizure, and leaving one out needs "
            f"{FEWEST_PATIENTS}"
        )
    others = sorted({run.subject for run in runs} - set(patients))
    tested = []
    for index, patient in enumerate(patients):
        hidden = {patient, *others[index :: len(patients)]}
        fit = fit_rhythm(settings, [run for run in runs if run.subject not in hidden])
        tested += [_Tested(run, fit, fit.log_odds(run)) for run in runs if run.subject in hidden]

    merge_s = settings.method.merge_s
    simulated = [
        bool(r.fit.alarms(r.run, r.log_odds, r.fit.thresholds[1], merge_s))
        for r in tested
        if r.run.is_simulated_seizure
    ]
    tested = [result for result in tested if not result.run.is_simulated_seizure]
    named = {name: _figures(tested, i, 0, merge_s) for i, name in enumerate(SENSITIVITIES)}
    kept = ("found", "false_alarms", "false_alarms_per_hour")
    curve = [_figures(tested, 1, shift, merge_s) for shift in _CURVE_SHIFTS]
    return {
        "detector": "rhythm",
        "patients": len(patients),
        "controls": len(others),
        **named["usual"],
        "simulated_rhythms": {"planted": len(simulated), "found": sum(simulated)},
        "window_auc": _window_auc(tested),
        "by_sensitivity": {
            name: {key: figures[key] for key in (*kept, "planted_alarms")}
            for name, figures in named.items()
        },
        "curve": [{key: figures[key] for key in kept} for figures in curve],
    }


def _figures(
    tested: Sequence[_Tested], sensitivity: int, shift: float, merge_s: float
) -> dict[str, Any]:
    by_patient: dict[str, list[bool]] = {}
    sides, delays_s = [], []
    sources: dict[str, dict[str, Any]] = {}
    for result in tested:
        run, threshold = result.run, result.fit.thresholds[sensitivity] + shift
        notices = result.fit.alarms(run, result.log_odds, threshold, merge_s)
        alarms = [
            (start.known_s, end.seizure)
            for start, end in zip(notices[::2], notices[1::2], strict=True)
        ]
        true_alarms = set()
        for start_s, stop_s in run.seizures:
            near = [
                (known_s, alarm)
                for known_s, alarm in alarms
                if alarm.onset_s <= stop_s + TOLERANCE_S
                and alarm.onset_s + alarm.duration_s >= start_s - TOLERANCE_S
            ]
            true_alarms.update(near)
            by_patient.setdefault(run.subject, []).append(bool(near))
            if near:
                delays_s.append(near[0][0] - start_s)
                if run.side and near[0][1].side != "undetermined":
                    sides.append(near[0][1].side == run.side)
        empty = {"planted": run.is_planted, "runs": 0, "hours": 0.0, "false_alarms": 0}
        source = sources.setdefault(run.source, empty)
        source["runs"] += int(run.quiet.any())
        source["hours"] = round(source["hours"] + float(run.quiet.sum()) / 3600, 4)
        source["false_alarms"] += len(alarms) - len(true_alarms)

    real = [source for source in sources.values() if not source["planted"]]
    planted = [source for source in sources.values() if source["planted"]]
    false_alarms, hours = (sum(source[key] for source in real) for key in ("false_alarms", "hours"))
    hits = [hit for of_patient in by_patient.values() for hit in of_patient]
    distinct = (r.run.quiet.sum() for r in tested if r.run.fresh and not r.run.is_planted)
    return {
        "seizures": len(hits),
        "found": sum(hits),
        "sensitivity": round(sum(hits) / len(hits), 4),
        "by_patient": sorted(([sum(x), len(x)] for x in by_patient.values()), reverse=True),
        "given_a_side": len(sides),
        "side_right": round(sum(sides) / len(sides), 4) if sides else None,
        "median_delay_s": round(float(np.median(delays_s)), 1) if delays_s else None,
        "false_alarms": false_alarms,
        "hours_tested": round(hours, 3),
        "hours_distinct": round(float(sum(distinct)) / 3600, 3),
        "false_alarms_per_hour": round(false_alarms / hours, 4),
        "planted_alarms": sum(source["false_alarms"] for source in planted),
        "planted": sum(source["runs"] for source in planted),
        "sources": dict(sorted(sources.items())),
    }


def _window_auc(tested: Sequence[_Tested]) -> float:
    real = [result for result in tested if not result.run.is_planted]
    ictal = np.concatenate([r.log_odds[r.run.during(s)] for r in real for s in r.run.seizures])
    quiet = np.concatenate([result.log_odds[result.run.quiet] for result in real])
    truth = np.arange(len(ictal) + len(quiet)) < len(ictal)
    return round(float(roc_auc_score(truth, np.concatenate([ictal, quiet]))), 4)
