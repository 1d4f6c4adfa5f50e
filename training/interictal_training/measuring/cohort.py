"""Measure a cohort's recordings with the runtime's own front end and feature graph."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from interictal.errors import InterictalError, listed
from interictal.readers import review_file
from interictal_training.cohort import CohortEntry
from interictal_training.measuring.duplicates import join_duplicates
from interictal_training.measuring.job import Extra, MeasuringJob
from interictal_training.measuring.measured import MeasuredRecording, Population, population_of
from interictal_training.measuring.recipe import FeatureRecipe
from interictal_training.measuring.workers import Workers


@dataclass(frozen=True)
class MeasuredCohort:
    """`skipped` holds each recording that could not be measured, with the reason."""

    recordings: list[MeasuredRecording]
    skipped: list[tuple[str, str]]
    warnings: list[str]
    population: Population | None  # if a separate one was given

    def noting(self, notes: list[str]) -> "MeasuredCohort":
        return replace(self, warnings=notes + self.warnings)

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """Add the skipped recordings to an error, since they may be its cause."""
        try:
            yield
        except InterictalError as error:
            if not self.skipped:
                raise
            first = ": ".join(self.skipped[0])
            raise InterictalError(
                f"{error}; {len(self.skipped)} skipped, such as {first}"
            ) from error


def measure_cohort(
    recipe: FeatureRecipe, entries: Sequence[CohortEntry], workers: Workers, extra: Extra = None
) -> MeasuredCohort:
    recordings, skipped = _measure_each(recipe, entries, workers, extra)
    if not recordings:
        raise InterictalError(f"no recording could be measured; {': '.join(skipped[0])}")
    recordings, warnings = join_duplicates(recordings)

    cohort = [recording for recording in recordings if not recording.entry.population]
    subjects = {recording.entry.subject for recording in cohort}
    outsiders = [recording for recording in recordings if recording.entry.subject not in subjects]
    if in_both := len(recordings) - len(cohort) - len(outsiders):
        warnings.append(
            f"{in_both} recording(s) of the cohort's subjects are left out of the population"
        )
    if not cohort or (any(entry.population for entry in entries) and not outsiders):
        raise InterictalError(
            "the cohort and the population each need usable recordings of their own"
        )
    return MeasuredCohort(
        recordings=cohort,
        skipped=skipped,
        warnings=[
            *warnings,
            *_review_warnings(cohort),
            *_origin_warnings(cohort),
            *_interference_warnings(cohort),
        ],
        population=population_of(outsiders) if outsiders else None,
    )


def _measure_each(
    recipe: FeatureRecipe, entries: Sequence[CohortEntry], workers: Workers, extra: Extra
) -> tuple[list[MeasuredRecording], list[tuple[str, str]]]:
    recordings, skipped = [], []
    for entry, result in workers.run(MeasuringJob(recipe, extra, workers.cache_folder), entries):
        if isinstance(result, str):
            skipped.append((str(entry.path), result))
        else:
            recordings.append(replace(result, entry=entry))
    return recordings, skipped


def _review_warnings(recordings: list[MeasuredRecording]) -> list[str]:
    warnings = []
    for entry in (recording.entry for recording in recordings):
        if review_file.find(entry.path):
            of_file = entry.options.read(entry.path).warnings
            warnings += [f"{entry.path}: {text}" for text in of_file if "review" in text]
    return warnings


def _origin_warnings(recordings: list[MeasuredRecording]) -> list[str]:
    origins = [recording.measurement.origin for recording in recordings]
    if "annotated" in origins and "detected" in origins:
        return [
            f"{origins.count('detected')} of {len(recordings)} recordings have no eyes-closed "
            "annotations. Their windows were detected, which favours strong alpha"
        ]
    return []


def _interference_warnings(recordings: list[MeasuredRecording]) -> list[str]:
    warnings = []
    for recording in recordings:
        if lines_hz := recording.measurement.details.get("interference_hz"):
            warnings.append(
                f"{recording.entry.path} has narrow interference at {listed(lines_hz, 4)} Hz, so "
                "it enters no reference"
            )
    return warnings
