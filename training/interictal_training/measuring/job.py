"""Measure one recording. This is what a worker runs, so it imports no training library."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Literal

import numpy as np

from interictal.detection.changes import Framer
from interictal.detection.detector import steps_by_run
from interictal.errors import InterictalError, MissingExtraError, RefusalError
from interictal.frontend.coefficients import Coefficients
from interictal.graph import Graph
from interictal.measurement import Extractor, Measurement
from interictal.readers.bids import with_events
from interictal.recording import Recording
from interictal.recording.annotations import Kind
from interictal.settings import Settings
from interictal.usable.blinks import blink_rate
from interictal.usable.spans import marked_spans
from interictal_training.cohort import Entry
from interictal_training.cohort.sample import Sample
from interictal_training.cohort.sketch import sketch
from interictal_training.measuring import cache

# Further measurements, for export or for a study; or every window, for a detector.
Extra = Literal["detected", "study", "frames"] | None

_OTHER_EYES: dict[Kind | None, Kind] = {"eyes closed": "eyes open", "eyes open": "eyes closed"}
_graph = lru_cache(maxsize=1)(Graph)


@dataclass(frozen=True)
class Job:
    """An extractor in a form that can be sent to another process. Call it with an entry."""

    settings: Settings
    coefficients: Coefficients
    graph: bytes
    highest_hz: float
    extra: Extra
    cache: Path | None

    def __call__(self, entry: Entry) -> Sample | str:
        """The sample, or why the recording is skipped."""
        extra = self.extra if entry.healthy or self.extra != "detected" else None
        try:
            recording = entry.options.read(entry.path)
            if entry.events:
                marks = with_events(recording.annotations, entry.events)
                recording = recording.changed(annotations=marks)
            if self.cache is None:
                return self._measure(recording, entry, extra)
            recipe = repr((self.settings, self.coefficients, extra)).encode() + self.graph
            path = cache.path_of(self.cache, recording, recipe)
            if (sample := cache.load(path, entry)) is None:
                cache.store(path, sample := self._measure(recording, entry, extra))
            return sample
        except MissingExtraError:
            raise
        except InterictalError as error:
            return f"the method {error}" if isinstance(error, RefusalError) else str(error)

    def _measure(self, recording: Recording, entry: Entry, extra: Extra) -> Sample:
        graph = _graph(self.graph, "the feature graph")
        extractor = Extractor(self.settings, self.coefficients, graph, self.highest_hz)
        measurement = (
            _frames(extractor, recording) if extra == "frames" else extractor.measure(recording)
        )
        sample = Sample(
            entry, measurement, recording.duration_s, sketch=sketch(self.settings, recording)
        )
        with suppress(RefusalError):
            if extra == "detected" and measurement.origin != "eyes-open":
                marks = (mark for mark in recording.annotations if mark.kind != "eyes closed")
                unaided = measurement
                if measurement.origin != "detected":
                    unaided = extractor.measure(recording.changed(annotations=marks), "auto")
                sample = replace(sample, detected=unaided if unaided.origin == "detected" else None)
            if extra == "study":
                blinks = blink_rate(recording)
                sample = replace(sample, blinks_per_min=blinks.good_per_min if blinks else math.nan)
                marks = (
                    replace(m, kind=_OTHER_EYES.get(m.kind, m.kind)) for m in recording.annotations
                )
                opened = extractor.measure(recording.changed(annotations=marks), "annotated")
                sample = replace(sample, opened=opened)
        return sample


def _frames(extractor: Extractor, recording: Recording) -> Measurement:
    """Every window, sound or not, with the annotated seizures in `notes`."""
    parts = []
    for _, batches in steps_by_run(extractor, recording):
        found = filter(None, map(Framer(extractor).push, batches))
        parts += [(frames.features, frames.onsets_s, frames.faulty) for frames in found]
    if not parts:
        raise RefusalError("needs a whole window, and the recording is too short")
    features, onsets_s, faulty = map(np.concatenate, zip(*parts, strict=True))
    seizures = marked_spans(recording.annotations).seizures
    if any(stop == math.inf for _, stop in seizures):
        raise RefusalError(
            "needs each seizure's end, but one has neither a duration nor an end mark"
        )
    live, notes = np.ones(faulty.shape[1], dtype=bool), {"seizures": seizures}
    return Measurement(features, onsets_s, live, "all", faulty.astype(np.uint16), (), notes)
