"""Find one recording's events with a frozen screen or detector. This is what a worker runs."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from interictal.errors import InterictalError, RecordingError
from interictal.model import Model, bundle_of
from interictal.recording import Recording, Run
from interictal.recording.recording import describe_channels
from interictal.recording.source import ArraySource
from interictal.screen import SCREENS
from interictal_training.cohort import CohortEntry
from interictal_training.measuring import cache
from interictal_training.measuring.job import skipped_for


@dataclass(frozen=True)
class Found:
    """Each event is a kind, an onset and a duration. A group of sharp transients gives one each."""

    events: list[tuple[str, float, float]]
    seconds_judged: float
    is_cut_short: bool = False  # a group had more discharges than it lists


@dataclass(frozen=True)
class EventsJob:
    """Call it with a cohort's entry. The model is not shown the seizures that were marked."""

    model: Model
    cache: Path | None

    def __call__(self, entry: CohortEntry) -> Found | str:
        """What was found, or why the recording is refused."""
        try:
            recording, before_s = self._recording(entry)
            key = f"events {bundle_of(self.model).manifest.sha256} {before_s}".encode()
            path = self.cache and cache.path_of(self.cache, recording, key)
            if path and (kept := cache.read_checked(path)):
                return Found(**json.loads(kept))
            found = self._find(recording, before_s)
        except (InterictalError, MemoryError) as error:
            return skipped_for(error)
        if path:
            cache.write_checked(path, json.dumps(asdict(found)).encode())
        return found

    def _recording(self, entry: CohortEntry) -> tuple[Recording, float]:
        """And the seconds of baseline that were put before it."""
        recording = entry.read()
        if entry.baseline and self.model.method not in SCREENS:
            baseline = entry.options.read(entry.baseline)
            return _after(baseline, recording), baseline.duration_s
        return recording.changed(
            annotations=[m for m in recording.annotations if m.kind != "seizure"]
        ), 0.0

    def _find(self, recording: Recording, before_s: float) -> Found:
        if self.model.method in SCREENS:
            screening = self.model.screen(recording)
            if not screening.seconds_judged:
                raise InterictalError(f"the method judged nothing: {screening.reason}")
            findings = screening.findings
            events = [(str(f.kind), *time) for f in findings for time in f.occurrences()]
            is_cut = any((f.count or 0) > len(f.examples_s) for f in findings)
            return Found(events, screening.seconds_judged, is_cut)
        detection = self.model.detect(recording)
        alarms = [
            e
            for e in (*detection.events, *detection.dismissed)
            if e.onset_s + e.duration_s > before_s
        ]
        events = [("seizure", alarm.onset_s - before_s, alarm.duration_s) for alarm in alarms]
        lost_s = sum(
            max(span.onset_s + span.duration_s - max(span.onset_s, before_s), 0)
            for span in detection.unjudged
        )
        return Found(
            events,
            recording.runs[-1].end_s - before_s - lost_s
            if before_s
            else detection.seconds_evaluated,
        )


def _after(baseline: Recording, clip: Recording) -> Recording:
    """The clip after its baseline, with a break between them."""
    rows = {link: row for row, link in enumerate(baseline.wiring.links) if link}
    shared = [(rows[link], row) for row, link in enumerate(clip.wiring.links) if link in rows]
    rates = {x.sfreq for a, b in shared for x in (baseline.channels[a], clip.channels[b])}
    if len(rates) != 1:
        raise RecordingError("its baseline has other channels, or another rate")
    sfreq = rates.pop()
    parts = [
        part.read_uv(own, 0, round(part.duration_s * sfreq))
        for part, own in zip((baseline, clip), zip(*shared, strict=True), strict=True)
    ]
    channels = describe_channels(sfreq, [clip.channels[row].label for _, row in shared], "uV")
    first_s = baseline.duration_s
    runs = [Run(0.0, first_s, 0.0), Run(first_s, clip.duration_s, first_s)]
    return Recording(ArraySource(np.hstack(parts)), channels, runs)
