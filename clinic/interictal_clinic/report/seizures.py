"""The chapter of a recording that a detector went through."""

import numpy as np

from interictal.methods import find_method
from interictal.output import wording
from interictal.recording import Recording
from interictal.recording.spans import union, without
from interictal.screen import SCREENS
from interictal.seizures.detection import Detection, DetectorTrace
from interictal_clinic.report import traces
from interictal_clinic.report.drawing import BLUE, ORANGE, Picture, drawing, time_axis
from interictal_clinic.report.page import (
    Chapter,
    Section,
    Table,
    annotations,
    cautions_section,
    models_section,
    title,
)
from interictal_clinic.report.timeline import timeline

_MOST_PAGES, _MOST_POINTS, _BEFORE_S = 24, 1200, 3
_HOW_THE_SCREEN_JUDGES = "Each page of ten seconds is judged on its own, without a baseline."
_HOW_A_DETECTOR_JUDGES = (
    "A window is judged against a baseline before it, so the start of a recording never is."
)


def seizure_chapter(path: str, recording: Recording, trace: DetectorTrace) -> Chapter:
    detection, events = trace.detection, trace.detection.events
    finding = (
        "No alarm was raised in the time that could be judged. That does not rule out seizures."
    )
    if events:
        count = (
            "1 alarm marks a stretch"
            if len(events) == 1
            else f"{len(events)} alarms mark stretches"
        )
        finding = f"{count} like the seizures of the model's training, for a reader to review."
    facts = [
        ("How sure", _how_sure(trace)),
        (
            "EEG used",
            f"{detection.seconds_evaluated:g} of {recording.duration_s:g} s. "
            f"Not judged: {wording.not_judged(detection)}.",
        ),
        ("Trained on", detection.trained_on),
    ]
    if detection.dismissed:
        facts.insert(0, ("Dismissed", wording.dismissed_alarms(detection)))
        if not events:
            finding = "The reader dismissed every alarm. That does not rule out seizures."
    headings, *rows = wording.alarm_rows(detection)
    summary = Table(headings, rows) if rows else None
    unjudged = union((span.onset_s, span.onset_s + span.duration_s) for span in detection.unjudged)
    judged = without([(0, recording.runs[-1].end_s)], unjudged)
    bars = timeline(
        recording,
        {detection.model: (judged, unjudged)},
        _HOW_THE_SCREEN_JUDGES if trace.manifest.method in SCREENS else _HOW_A_DETECTOR_JUDGES,
        ("judged", "not judged"),
    )
    meanings = {detection.model: find_method(trace.manifest.method).meaning}
    said = (detection.trained_on, trace.manifest.provenance.caution)
    sections = [
        Section("Probability over time", [_by_side(trace, recording.runs[-1].end_s)]),
        Section("Which EEG was judged", [bars, *annotations(recording)]),
        Section("Traces at each alarm", _pages(recording, detection)),
        cautions_section(detection.warnings),
        models_section([trace.manifest], meanings, said),
    ]
    return Chapter(title(path, recording), finding, facts, summary=summary, sections=sections)


def _how_sure(trace: DetectorTrace) -> str:
    text = "Confidence is not calibrated: 0.5 is the threshold, and 1 is far above it."
    figures = trace.manifest.validation
    if figures and "found" in figures:
        text += (
            f" In patients left out of training, the model found {figures['found']} of "
            f"{figures['seizures']} seizures."
        )
    return f"{text} {trace.manifest.provenance.caution}"


def _pages(recording: Recording, detection: Detection) -> list[Picture | str | None]:
    numbered = sorted(enumerate(detection.events, 1), key=lambda pair: -pair[1].confidence)
    pages: list[Picture | str | None] = [
        traces.page(recording, e.onset_s - _BEFORE_S, f"Alarm {i} (dashed line)", e.onset_s)
        for i, e in sorted(numbered[:_MOST_PAGES], key=lambda pair: pair[0])
    ]
    more = f"Only the {_MOST_PAGES} alarms of highest confidence are drawn."
    return [more, *pages] if len(numbered) > _MOST_PAGES else pages


def _by_side(trace: DetectorTrace, end_s: float) -> Picture:
    step_s = max(trace.step_s, end_s / _MOST_POINTS)
    highest = np.full((int(end_s / step_s) + 1, 2), np.nan)
    np.fmax.at(highest, (trace.onsets_s / step_s + 1e-6).astype(int), trace.confidence)
    thinned = f" (the highest in each {step_s:.0f} s)" if step_s >= 2 else ""
    picture = Picture(
        f"Each window's output for a seizure on either side{thinned}. It is scaled so that 0.5 is "
        "the threshold. An alarm needs several windows above it."
    )
    with drawing(picture, 2.5) as figure:
        panels = figure.subplots(2, 1, sharex=True)
        for axes, side, values in zip(panels, ("left", "right"), highest.T, strict=True):
            axes.plot(np.arange(len(values)) * step_s, values, color=BLUE, linewidth=0.6)
            axes.axhline(0.5, color="black", linestyle="--", linewidth=0.6)
            axes.set(ylim=(0, 1.02), yticks=(0, 0.5, 1), ylabel=side)
            for number, event in enumerate(trace.detection.events, 1):
                if event.side in (side, "undetermined"):
                    stop_s = event.onset_s + max(event.duration_s, 2 * step_s)
                    axes.axvspan(event.onset_s, stop_s, color=ORANGE, alpha=0.45, linewidth=0)
                    axes.text(event.onset_s, 1.04, number, va="bottom")
        time_axis(panels[1], end_s)
    return picture
