"""Measure a cohort's recordings with the runtime's own front end and feature graph."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Literal

from interictal.errors import InterictalError, MissingExtraError, RefusalError
from interictal.frontend.coefficients import design
from interictal.graph import Graph
from interictal.measurement import Extractor
from interictal.methods import METHODS
from interictal.recording.annotations import Kind
from interictal.recording.source import Floats
from interictal.usable.blinks import blink_rate
from interictal_training.cohort import Entry, duplicates
from interictal_training.cohort.sample import Sample
from interictal_training.config import Config
from interictal_training.methods import TRAINERS

Progress = Callable[[Sequence[Entry]], Iterable[Entry]]
Extra = Literal["detected", "study"]  # further measurements, for export and for a study

_OTHER_EYES: dict[Kind | None, Kind] = {"eyes closed": "eyes open", "eyes open": "eyes closed"}


@dataclass(frozen=True)
class Extraction:
    """`skipped` holds each recording that could not be measured, with the reason."""

    samples: list[Sample]
    skipped: list[tuple[str, str]]
    warnings: list[str]

    def noting(self, notes: list[str]) -> "Extraction":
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


def make_extractor(config: Config) -> Extractor:
    settings, signal = config.settings, config.settings.signal
    coefficients = design(signal.sfreq, signal.band_hz, signal.filter_order, signal.filter_s)
    graph = Graph(TRAINERS[config.method].feature_graph(settings), "the feature graph")
    return Extractor(settings, coefficients, graph, METHODS[config.method].highest_hz(settings, {}))


def extract(
    extractor: Extractor,
    entries: Sequence[Entry],
    progress: Progress,
    extras: Collection[Extra] = (),
) -> Extraction:
    samples, sketches, skipped = [], [], []
    for entry in progress(entries):
        try:
            sample, sketch = _measure(extractor, entry, extras)
        except MissingExtraError:
            raise
        except InterictalError as error:
            whose = "the method " if isinstance(error, RefusalError) else ""
            skipped.append((str(entry.path), f"{whose}{error}"))
        else:
            samples.append(sample)
            sketches.append(sketch)
    if not samples:
        raise InterictalError(f"no recording could be measured; {': '.join(skipped[0])}")
    samples, warnings = _join_duplicates(samples, sketches)
    return Extraction(samples, skipped, warnings + _origin_warnings(samples))


def _measure(
    extractor: Extractor, entry: Entry, extras: Collection[Extra]
) -> tuple[Sample, Floats]:
    recording = entry.options.read(entry.path)
    measurement = extractor.measure(recording)
    sample = Sample(entry, measurement, recording.duration_s)
    marks = [mark for mark in recording.annotations if mark.kind != "eyes closed"]
    if "detected" in extras and entry.healthy and measurement.origin != "eyes-open":
        with suppress(RefusalError):
            unaided = measurement
            if measurement.origin != "detected":
                unaided = extractor.measure(recording.changed(annotations=marks), "auto")
            sample = replace(sample, detected=unaided if unaided.origin == "detected" else None)
    if "study" in extras:
        blinks = blink_rate(recording)
        sample = replace(sample, blinks_per_min=blinks.good_per_min if blinks else math.nan)
        swapped = (replace(m, kind=_OTHER_EYES.get(m.kind, m.kind)) for m in recording.annotations)
        with suppress(RefusalError):
            opened = extractor.measure(recording.changed(annotations=swapped), "annotated")
            sample = replace(sample, opened=opened)
    return sample, duplicates.sketch(extractor, recording)


def _join_duplicates(
    samples: list[Sample], sketches: list[Floats]
) -> tuple[list[Sample], list[str]]:
    """Give one subject's name to all who share a signal."""
    firsts: dict[bytes, int] = {}
    exact = [
        (firsts.setdefault(s.measurement.features.tobytes(), i), i) for i, s in enumerate(samples)
    ]
    names = {sample.entry.subject: sample.entry.subject for sample in samples}
    warnings = []
    for a, b in sorted({*exact, *duplicates.same_signals(sketches)}):
        one, other = samples[a].entry, samples[b].entry
        kept, lost = names[one.subject], names[other.subject]
        if kept == lost:
            continue
        same = f"{one.path} and {other.path} hold the same signal"
        if one.group != other.group:
            raise InterictalError(f"{same}, but in the groups {one.group} and {other.group}")
        names = {subject: kept if name == lost else name for subject, name in names.items()}
        warnings.append(f"{same} (a duplicate), so their subjects count as one person")
    joined = [replace(s, entry=replace(s.entry, subject=names[s.entry.subject])) for s in samples]
    return joined, warnings


def _origin_warnings(samples: list[Sample]) -> list[str]:
    origins = [sample.measurement.origin for sample in samples]
    if "annotated" in origins and "detected" in origins:
        return [
            f"{origins.count('detected')} of {len(samples)} recordings have no eyes-closed "
            "annotations. Their windows were detected, which favours strong alpha"
        ]
    return []
