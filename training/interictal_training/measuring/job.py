"""Measure one recording. This is what a worker runs, so it imports no training library."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, cast

import numpy as np

from interictal.assessment.files import refusal_for
from interictal.background.measurement import Measurement
from interictal.errors import InterictalError, MissingExtraError, RefusalError
from interictal.recording import Recording
from interictal.recording.electrodes import kind_of
from interictal.recording.marks.meaning import ACTIVATIONS
from interictal.recording.marks.periods import RECOVERY
from interictal.recording.spans import ALL_TIME, without
from interictal.screen.events import Events
from interictal.screen.method import KIND_OF_MEASURE, LIMITS, MEASURES
from interictal.screen.screener import gather
from interictal.seizures.features import StepPairer, detector_montage, steps_by_run
from interictal.usable.examined_time import Origin
from interictal.usable.eyes.blinks import blink_rate
from interictal.usable.settings import Segments
from interictal.usable.survey import survey
from interictal.usable.survey.running import survey_as_live
from interictal_training.cohort.table import CohortEntry
from interictal_training.measuring import cache, waking
from interictal_training.measuring.band_shares import band_shares
from interictal_training.measuring.halves import halves_of, without_eyes_closed_marks
from interictal_training.measuring.measured import MeasuredRecording
from interictal_training.measuring.recipe import FeatureRecipe
from interictal_training.measuring.sketch import sketch
from interictal_training.simulation.artefacts import with_artefact

# Further measurements, for export, a study or a validation; every window, for a detector; or
# the screen's candidates.
Extra = Literal["detected", "study", "validation", "every window", "screen"] | None
_OTHER_EYES = {"eyes closed": "eyes open", "eyes open": "eyes closed"}


def skipped_for(error: Exception) -> str:
    if isinstance(error, MissingExtraError):
        raise error  # it would be the same for every recording
    return f"the method {error}" if isinstance(error, RefusalError) else refusal_for(error)


@dataclass(frozen=True)
class MeasuringJob:
    """Call it with a cohort's entry."""

    recipe: FeatureRecipe
    extra: Extra
    cache: Path | None

    def __call__(self, entry: CohortEntry) -> MeasuredRecording | str:
        """The measured recording, or why it is skipped."""
        try:
            return self._through_cache(entry)
        except (InterictalError, MemoryError) as error:
            return skipped_for(error)

    def _through_cache(self, entry: CohortEntry) -> MeasuredRecording:
        recording = entry.read()
        if entry.artefact:
            recording = with_artefact(recording, entry.artefact, entry.path.name)
        extra = self.extra
        if extra == "detected" and not entry.healthy:
            extra = None  # it serves only the healthy reference
        if self.cache is None:
            return self._measure(recording, entry, extra)

        settings = repr((self.recipe.settings, self.recipe.preprocessing.coefficients, extra))
        key = settings.encode() + self.recipe.graph_content + self.recipe.head_content
        key += b"".join(table.tobytes() for table in self.recipe.tables.values())
        if self.recipe.waking_only or extra in ("study", "validation"):
            key += bytes([self.recipe.waking_only]) + waking.screen_identity()
        path = cache.path_of(self.cache, recording, key)
        measured = cache.load(path, entry)
        if measured is None:
            measured = self._measure(recording, entry, extra)
            cache.store(path, measured)
        return measured

    def _measure(self, recording: Recording, entry: CohortEntry, extra: Extra) -> MeasuredRecording:
        if extra == "every window":
            measurement = self._every_window(recording)
        elif extra == "screen":
            measurement = self._screened(recording)
        else:
            measurement = self.recipe.measure(self._chosen_time(recording))
        measured = MeasuredRecording(
            entry=entry,
            measurement=measurement,
            duration_s=recording.duration_s,
            kind=kind_of(recording.wiring),
            age_years=recording.age_years,
            sketch=sketch(self.recipe.settings, recording),
        )
        if extra == "detected":
            return self._for_a_reference(recording, measured)
        if extra == "validation":
            shares = band_shares(self.recipe.preprocessing, recording, measurement)
            measurement.details["band_shares"] = shares
        if extra in ("study", "validation"):
            blinks = blink_rate(recording)
            return replace(
                measured,
                blinks_per_min=blinks.best_rate() if blinks else math.nan,
                asleep_s=waking.seconds_asleep(recording),
                opened=self._with_eyes_open(recording) if extra == "study" else None,
            )
        return measured

    def _chosen_time(self, recording: Recording) -> Recording:
        return waking.only_waking(recording) if self.recipe.waking_only else recording

    def _for_a_reference(
        self, recording: Recording, measured: MeasuredRecording
    ) -> MeasuredRecording:
        """With the windows that detection chooses, and with each half, which sets the intervals.

        The halves keep their drowsy time, since a model that is named scores that too.
        """
        usual = measured.measurement
        if not usual.suits_a_reference:
            return measured
        halves = halves_of(recording)
        if usual.origin != "all":  # which ignores the marks that hide a half
            measured = replace(measured, halves=self._both(halves, None, usual.origin))
        if usual.origin == "detected":
            return replace(measured, detected=usual, detected_halves=measured.halves)
        detected = None
        with suppress(RefusalError):
            unmarked = self._chosen_time(without_eyes_closed_marks(recording))
            detected = self._if_possible(unmarked, "auto", "detected")
        return replace(
            measured,
            detected=detected,
            detected_halves=self._both(map(without_eyes_closed_marks, halves), "auto", "detected"),
        )

    def _both(
        self, halves: Iterable[Recording], segments: Segments | None, origin: Origin
    ) -> tuple[Measurement, Measurement] | None:
        first, second = (self._if_possible(half, segments, origin) for half in halves)
        return (first, second) if first and second else None

    def _if_possible(
        self, recording: Recording, segments: Segments | None, origin: Origin
    ) -> Measurement | None:
        try:
            measurement = self.recipe.measure(recording, segments)
        except RefusalError:
            return None
        return measurement if measurement.origin == origin else None

    def _with_eyes_open(self, recording: Recording) -> Measurement | None:
        swapped = []
        for mark in recording.annotations:
            if mark.kind in _OTHER_EYES:
                mark = replace(mark, meaning=replace(mark.meaning, subject=_OTHER_EYES[mark.kind]))
            swapped.append(mark)
        try:
            return self.recipe.measure(recording.changed(annotations=swapped), "annotated")
        except RefusalError:
            return None

    def _every_window(self, recording: Recording) -> Measurement:
        """Sound or not, with the annotated seizures in `details`."""
        batches = []
        settings, preprocessing = self.recipe.settings, self.recipe.preprocessing
        montage = detector_montage(settings, preprocessing, recording.wiring, recording.channels)
        for _, steps_of_run in steps_by_run(preprocessing, montage, recording):
            pairer = StepPairer(self.recipe.graph, settings, montage, recording.marked)
            for steps in steps_of_run:
                if windows := pairer.push(steps):
                    batches.append(windows)
        if not batches:
            raise RefusalError("needs a whole window, and the recording is too short")
        seizures = recording.marked.spans("seizure")
        if any(p.guessed for p in recording.marked.periods if p.subject == "seizure"):
            raise RefusalError(
                "needs each seizure's end, but one has neither a duration nor an end mark"
            )
        faulty = np.concatenate([windows.faulty for windows in batches])
        return Measurement(
            features=np.concatenate([windows.features for windows in batches]),
            onsets_s=np.concatenate([windows.onsets_s for windows in batches]),
            working=np.ones(faulty.shape[1], dtype=bool),
            origin="all",
            faults=faulty.astype(np.uint16),
            details={
                "seizures": seizures,
                "activations": recording.marked.spans(*ACTIVATIONS, RECOVERY),
            },
        )

    def _screened(self, recording: Recording) -> Measurement:
        """Its features are the highest value of each measure, and NaN where there was none."""
        surveyed = survey(recording, without(ALL_TIME, recording.marked.excluded))
        # With no limit, no event is found, and so none hides another.
        screen = self.recipe.as_screen({LIMITS: np.full(len(MEASURES), np.inf)})
        screener = gather(screen, recording)
        screener.survey = survey_as_live(recording)
        if not screener.judged:
            raise RefusalError("found no ten seconds that look like EEG")
        values = screener.background(recording.age_years).values
        values |= cast(Events, screener.events).highest()
        values = {measure: value for measure, value in values.items() if math.isfinite(value)}
        candidates = [(measure, KIND_OF_MEASURE[measure], x) for measure, x in values.items()]
        highest = np.array([[values.get(name, np.nan) for name in MEASURES]], dtype=np.float32)
        return Measurement(
            features=highest,
            onsets_s=np.zeros(1),
            working=np.ones(1, dtype=bool),
            origin="all",
            faults=np.zeros((1, 1), dtype=np.uint16),
            details={
                "candidates": candidates,
                "seconds": screener.judged_s,
                "interference_hz": surveyed.spoiling_hz,
            },
        )
