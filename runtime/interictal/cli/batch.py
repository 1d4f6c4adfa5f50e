"""Score many files with the models that suit each, going on past the bad ones."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from interictal.background.result import Result
from interictal.background.scoring import ScoreTrace
from interictal.cli.model_set import ModelSet, has_spectra
from interictal.errors import OUT_OF_MEMORY, InterictalError, listed
from interictal.frontend.montage import can_derive
from interictal.model import score_with_trace
from interictal.output.file_results import FileResults
from interictal.output.terminal.console import complain
from interictal.readers import ReadOptions
from interictal.readers.folders import each_recording, look_through
from interictal.recording import Recording
from interictal.usable.settings import Segments
from interictal.usable.sharing import SharedWork

if TYPE_CHECKING:
    from interictal.output.report.page import Chapter


@dataclass(frozen=True)
class FileScorer:
    """What ``score`` does with each file. `report` adds the file's chapter of the report."""

    models: ModelSet
    options: ReadOptions
    segments: Segments | None = None
    report: bool = False

    def score(self, path: str) -> FileResults:
        try:
            return self._score(path)
        except (InterictalError, OSError) as error:
            reason = str(error)
        except MemoryError:
            reason = OUT_OF_MEMORY
        return self.refuse(path, reason)

    def _score(self, path: str) -> FileResults:
        if Path(path).is_dir():
            raise InterictalError("this folder holds no recordings")
        recording = self.options.read(path)
        shared = SharedWork()
        traces = []
        for model in self.models.models_for(recording.wiring):
            trace = score_with_trace(model, recording, self.segments, shared)
            traces.append(replace(trace, result=self._with_advice(trace, recording)))
        file = FileResults(path, tuple(trace.result for trace in traces), recording.started)
        if self.report:
            return replace(file, chapter=self._chapter(file, recording, traces))
        return file

    def refuse(self, path: str, reason: str) -> FileResults:
        refused = [
            Result(model.name, model.method, "refused", reason) for model in self.models.named
        ]
        file = FileResults(path, tuple(refused or [Result(None, None, "refused", reason)]))
        if self.report:
            return replace(file, chapter=self._chapter(file, None, []))
        return file

    def _with_advice(self, trace: ScoreTrace, recording: Recording) -> Result:
        """Add to a refusal for lack of electrodes the models that would fit."""
        result = trace.result
        if result.status == "ok" or can_derive(recording.wiring, trace.manifest.settings.signal):
            return result
        fitting = self.models.shipped_for(recording.wiring)
        same_method = [name for name in fitting if name.startswith(f"{result.method}-")]
        if self.models.named and fitting:
            advice = f"Try --model {listed(same_method or fitting, last='or')}."
        elif same_method:
            advice = f"{listed(same_method)} is used instead."
        else:
            return result
        return replace(result, reason=f"{result.reason}. {advice}")

    def _chapter(
        self, file: FileResults, recording: Recording | None, traces: Sequence[ScoreTrace]
    ) -> "Chapter":
        from interictal.output.report.background import background_chapter
        from interictal.output.report.refusal import refusal_chapter

        if recording is None or not file.scored:
            return refusal_chapter(file.recording, recording, file.reasons)
        for_spectra = None
        if not any(has_spectra(trace.manifest) for trace in traces):
            model = self.models.with_spectra(recording.wiring)
            for_spectra = score_with_trace(model, recording, self.segments) if model else None
        return background_chapter(file.recording, recording, traces, for_spectra)


@contextmanager
def score_all(
    scorer: FileScorer, paths: Sequence[str], jobs: int
) -> Iterator[Iterator[FileResults]]:
    """Each file's results, in order, from `jobs` processes."""
    if min(jobs, len(paths)) < 2:
        yield map(scorer.score, paths)
        return
    from interictal.cli.parallel import in_processes

    with in_processes(scorer.score, scorer.refuse, paths, jobs) as results:
        yield results


def expand(paths: Iterable[str], options: ReadOptions) -> list[str]:
    """Replace each folder and archive by the recordings in it, and name what is passed over.

    An empty folder stays, to be refused.
    """
    files: list[str] = []
    for path in paths:
        recordings = []
        if os.path.isdir(path):  # noqa: PTH112  (False, not an error, for any bad path)
            contents = look_through(Path(path), options.channels)
            recordings = contents.recordings
            for other in contents.passed_over:
                complain(f"{other}: passed over, since it is no recording in a known format")
        for recording in map(str, recordings) if recordings else [path]:
            inside = each_recording(Path(recording))
            files += map(str, inside) if len(inside) > 1 else [recording]
    return files
