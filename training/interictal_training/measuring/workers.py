"""Where recordings are measured: in this process, on its cores with joblib, or on Dask."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import joblib

from interictal.errors import InterictalError, one_line
from interictal.extras import require
from interictal_training.cohort import CohortEntry

T = TypeVar("T")

_FEWEST_FOR_PROCESSES = 16  # starting them takes about as long as measuring so many


@dataclass(frozen=True)
class Workers:
    """`jobs` of None is every core. `progress` goes through the entries as results arrive."""

    jobs: int | None = 1
    cache: Path | None = None
    scheduler: str | None = None
    progress: Callable[[Sequence[CohortEntry]], Iterable[CohortEntry]] = iter

    @property
    def cache_folder(self) -> Path | None:
        return self.cache and self.cache.absolute()

    def run(
        self, job: Callable[[CohortEntry], T | str], entries: Sequence[CohortEntry]
    ) -> Iterator[tuple[CohortEntry, T | str]]:
        """Each entry with its result, in order."""
        shown, entries = self.progress(entries), [entry.with_whole_paths() for entry in entries]
        results = (
            _on_dask(job, entries, self.scheduler) if self.scheduler else self._here(job, entries)
        )
        return zip(shown, results, strict=True)

    def _here(
        self, job: Callable[[CohortEntry], T | str], entries: Sequence[CohortEntry]
    ) -> Iterator[T | str]:
        jobs = self.jobs or (-1 if len(entries) >= _FEWEST_FOR_PROCESSES else 1)
        try:
            with joblib.parallel_config("loky", inner_max_num_threads=1), warnings.catch_warnings():
                # A worker that has grown, as with ICA, is replaced. No work is lost.
                warnings.filterwarnings("ignore", "A worker stopped while")
                yield from joblib.Parallel(jobs, return_as="generator")(
                    map(joblib.delayed(job), entries)
                )
        except BrokenExecutor as error:
            raise InterictalError(
                "a worker process died, perhaps for lack of memory; run again to resume, or "
                "with fewer --jobs"
            ) from error


def _on_dask(
    job: Callable[[CohortEntry], T | str], entries: Sequence[CohortEntry], address: str
) -> Iterator[T | str]:
    """The scheduler gives a dead worker's recordings to the others."""
    distributed = require("distributed", "cluster", "--scheduler")
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InterictalError(
            f"cannot reach a Dask scheduler at {address}: {one_line(error)}"
        ) from error
    with client:
        futures = client.map(job, entries, pure=False)[::-1]
        while futures:
            try:
                yield futures.pop().result()
            except distributed.KilledWorker:
                yield "it stopped every worker that tried it"
            except (distributed.CancelledError, OSError, ImportError) as error:
                raise InterictalError(f"the Dask cluster failed: {one_line(error)}") from error
