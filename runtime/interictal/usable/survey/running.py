"""The screen's survey. It takes pieces that a live stream can pick too, without knowing its end."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from interictal.recording.arrays import Floats
from interictal.recording.electrodes import Wiring
from interictal.recording.even_sample import EvenSample
from interictal.recording.recording import Recording
from interictal.recording.source import ArraySource, Channel, Run
from interictal.recording.spans import ALL_TIME, Span, touches
from interictal.usable.survey import Survey, survey, survey_of, surveyed_groups
from interictal.usable.survey.spectra import (
    MOST_PIECES,
    PIECE_S,
    SampledSpectra,
    join_spectra,
    sample_spectra,
)

_Piece = tuple[float, list[SampledSpectra | None]]  # its onset, and each group's spectra


def survey_as_live(recording: Recording) -> Survey:
    """What a `RunningSurvey` would find."""
    onsets_s = np.concatenate(
        [run.onset_s + PIECE_S * np.arange(run.duration_s // PIECE_S) for run in recording.runs]
    )
    while len(onsets_s) > MOST_PIECES:
        onsets_s = onsets_s[::2]
    onsets_s = onsets_s[~touches(recording.marked.excluded, onsets_s, PIECE_S)]
    return survey(recording, [(onset_s, onset_s + PIECE_S) for onset_s in onsets_s.tolist()])


class RunningSurvey:
    """Surveys an even sample of a stream's pieces."""

    def __init__(self, channels: Sequence[Channel]) -> None:
        self._channels, self._length = channels, round(PIECE_S * channels[0].sfreq)
        self._groups = surveyed_groups(Wiring([channel.label for channel in channels]))
        self._sample = EvenSample[_Piece](MOST_PIECES)
        self.begin_run(0.0)

    def begin_run(self, onset_s: float) -> None:
        self._onset_s, self._waiting = onset_s, np.empty((len(self._channels), 0))

    def push(self, uv: Floats) -> None:
        waiting = np.hstack([self._waiting, uv])
        while waiting.shape[1] >= self._length:
            self._sample.offer(partial(self._piece, waiting[:, : self._length]))
            self._onset_s += PIECE_S
            waiting = waiting[:, self._length :]
        self._waiting = waiting.copy()

    def survey(self, excluded: Sequence[Span]) -> Survey:
        onsets_s = np.array([onset_s for onset_s, _ in self._sample.items])
        kept = np.flatnonzero(~touches(excluded, onsets_s, PIECE_S))
        by_group = zip(*(self._sample.items[index][1] for index in kept), strict=True)
        return survey_of(join_spectra(pieces) for pieces in by_group)

    def _piece(self, uv: Floats) -> _Piece:
        run = Run(0.0, max(PIECE_S, self._length / self._channels[0].sfreq), 0.0)
        piece = Recording(ArraySource(uv), self._channels, [run])
        return self._onset_s, [sample_spectra(piece, paths, ALL_TIME) for paths in self._groups]
