"""Traces at a detector's true and false alarms, as Lam et al. show them."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from interictal.bundle.settings import Settings
from interictal.frontend.fixed_point import COUNTS_PER_UV
from interictal.recording import Recording
from interictal.seizures.alarms import Seizure
from interictal.seizures.features import detector_montage
from interictal.usable.preprocessing import Preprocessing
from interictal_training.methods.coherence_seizure.evaluation import TestedRun
from interictal_training.study import figures
from interictal_training.study.page import Picture, Section

_MOST_SHOWN, _BEFORE_S, _PAGE_S, _ROW_UV = 4, 3, 12, 150


def alarm_traces(
    settings: Settings, preprocessing: Preprocessing, tested: Sequence[TestedRun]
) -> Section:
    section = Section("Traces at the alarms")
    for name, is_true in (("detections", True), ("false alarms", False)):
        alarms = [
            (event, result.run.entry)
            for result in tested
            for index, event in enumerate(result.events)
            if result.run.entry and (index in result.true_alarms) == is_true
        ]
        if not alarms:
            section.parts.append(f"There are no {name}.")
            continue
        clearest = sorted(alarms, key=lambda alarm: -alarm[0].confidence)[:_MOST_SHOWN]
        figure, panels = figures.panels(len(clearest), 2, (5.2, 4.2))
        for axes, (event, entry) in zip(panels, clearest, strict=True):
            _draw(axes, settings, preprocessing, entry.read(), event)
            axes.set_title(f"{entry.subject[:20]}, side {event.side}")
        caption = (
            f"The clearest {len(clearest)} of {len(alarms)} {name}, in patients left out. The "
            f"dashed line is the alarm's onset. Negative up, and {_ROW_UV} µV between the rows."
        )
        section.parts.append(Picture(name, caption, figure))
    return section


def _draw(
    axes: Axes,
    settings: Settings,
    preprocessing: Preprocessing,
    recording: Recording,
    alarm: Seizure,
) -> None:
    montage = detector_montage(settings, preprocessing, recording.wiring, recording.channels)
    front_end, sfreq = (
        preprocessing.cutter(montage, recording.channels).front_end,
        settings.signal.sfreq,
    )
    run = next((run for run in recording.runs if run.end_s > alarm.onset_s), recording.runs[-1])
    first = max(round((alarm.onset_s - _BEFORE_S - run.onset_s) * sfreq), 0)
    count = min(_PAGE_S * sfreq, front_end.length(run) - first)
    uv = (
        front_end.read(recording.read_unmasked_uv, run, first, count)[: montage.outputs]
        / COUNTS_PER_UV
    )
    rows = np.arange(len(uv))
    times_s = run.onset_s + (first + np.arange(count)) / sfreq
    axes.plot(times_s, rows + np.clip(uv.T / _ROW_UV, -2, 2), color="black", linewidth=0.4)
    axes.axvline(alarm.onset_s, color=figures.line(1)["color"], linestyle="--")
    axes.set_yticks(rows, montage.names[: len(uv)], fontsize=7)
    axes.set(ylim=(len(uv) + 0.5, -1.5), xlabel="seconds")
