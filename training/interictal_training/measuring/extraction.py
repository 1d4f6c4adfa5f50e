"""Measure a cohort's recordings with the runtime's own front end and feature graph."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from interictal.errors import InterictalError
from interictal.frontend.coefficients import design
from interictal.graph import Graph
from interictal.measurement import Extractor
from interictal.methods import find_method
from interictal.settings import Settings
from interictal_training.cohort import Entry
from interictal_training.cohort.duplicates import join_duplicates
from interictal_training.cohort.sample import Sample
from interictal_training.config import Config
from interictal_training.measuring.job import Extra, Job
from interictal_training.measuring.workers import Workers
from interictal_training.methods import TRAINERS
from interictal_training.methods.base import Population


@dataclass(frozen=True)
class Extraction:
    """`skipped` holds each recording that could not be measured, with the reason."""

    samples: list[Sample]
    skipped: list[tuple[str, str]]
    warnings: list[str]
    population: Population | None  # if a separate one was given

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
    graph = TRAINERS[config.method].feature_graph(config.settings)
    return extractor_for(config.method, config.settings, graph)


def extractor_for(method: str, settings: Settings, graph: bytes) -> Extractor:
    signal = settings.signal
    coefficients = design(signal.sfreq, signal.band_hz, signal.filter_order, signal.filter_s)
    highest_hz = find_method(method).highest_hz(settings, {})
    return Extractor(settings, coefficients, Graph(graph, "the feature graph"), highest_hz)


def extract(
    extractor: Extractor, entries: Sequence[Entry], workers: Workers, extra: Extra = None
) -> Extraction:
    parts = extractor.settings, extractor.coefficients, extractor.graph.content
    job = Job(*parts, extractor.highest_hz, extra, workers.cache and workers.cache.absolute())
    samples, skipped = [], []
    # Workers may start in another folder, so they get whole paths.
    results = workers.run(
        job,
        [
            replace(e, path=e.path.absolute(), events=e.events and e.events.absolute())
            for e in entries
        ],
    )
    for entry, (_, result) in zip(entries, results, strict=True):
        if isinstance(result, str):
            skipped.append((str(entry.path), result))
        else:
            samples.append(replace(result, entry=entry))
    if not samples:
        raise InterictalError(f"no recording could be measured; {': '.join(skipped[0])}")
    samples, warnings = join_duplicates(samples)
    cohort = [sample for sample in samples if not sample.entry.population]
    subjects = {sample.entry.subject for sample in cohort}
    outside = [s for s in samples if s.entry.population and s.entry.subject not in subjects]
    if shared := len(samples) - len(cohort) - len(outside):
        warnings.append(
            f"{shared} recording(s) of the cohort's subjects are left out of the population"
        )
    if not cohort or (any(entry.population for entry in entries) and not outside):
        raise InterictalError(
            "the cohort and the population each need usable recordings of their own"
        )
    return Extraction(
        cohort,
        skipped,
        warnings + _origin_warnings(cohort),
        population_of(outside) if outside else None,
    )


def population_of(samples: Sequence[Sample]) -> Population:
    closed = [sample for sample in samples if sample.measurement.origin != "eyes-open"]
    return Population(
        [s.measurement for s in closed], [s.measurement for s in closed if s.entry.healthy]
    )


def _origin_warnings(samples: list[Sample]) -> list[str]:
    origins = [sample.measurement.origin for sample in samples]
    if "annotated" in origins and "detected" in origins:
        return [
            f"{origins.count('detected')} of {len(samples)} recordings have no eyes-closed "
            "annotations. Their windows were detected, which favours strong alpha"
        ]
    return []
