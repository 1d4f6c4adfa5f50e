"""The Recording class: named channels in microvolts, read a piece at a time."""

import math
import re
import threading
from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from interictal import limits
from interictal.errors import RecordingError, UsageError, counted, listed
from interictal.limits import check_limit
from interictal.recording.age import AS_GIVEN, FROM_HEADER, FROM_REVIEW, check_age
from interictal.recording.arrays import Floats
from interictal.recording.bridging import Bridger, bridge, bridged_warning, has_lost_samples, reach
from interictal.recording.electrodes import Wiring, against, is_standard_word
from interictal.recording.from_mne import describe_raw
from interictal.recording.marks.annotations import Annotation, annotate
from interictal.recording.marks.on_channels import split_by_channel
from interictal.recording.marks.periods import Marked, marked_spans
from interictal.recording.review import Review
from interictal.recording.source import ArraySource, Channel, Run, Source, run_at, times_of
from interictal.recording.spans import touches
from interictal.recording.units import check_unit, judge_unit, microvolts_per, typical_deviation
from interictal.recording.zero_reference import zero_reference

_UNCOUNTED = -1
_COUNTED_AT_ONCE = 1 << 14


class Recording:
    """An EEG. Get one from `interictal.read`, `Recording.from_array` or `Recording.from_mne`.

    A file stays on disk, and is read in chunks whenever it is scored.
    """

    def __init__(
        self,
        source: Source,
        channels: Sequence[Channel],
        runs: Sequence[Run],
        annotations: Iterable[Annotation] = (),
        warnings: Iterable[str] = (),
        started: datetime | None = None,
        redact: Callable[[str], str] = str,
        age_years: int | None = None,
    ) -> None:
        self.age_years, self.age_source = age_years, FROM_HEADER
        self.review = Review()
        # The same file as an earlier release read it, if that gave other samples. Reviews need it.
        self.read_before: Callable[[], Recording] | None = None
        self._stops: tuple[threading.Event, ...] = ()
        self.on_progress: Callable[[float], None] | None = None
        self.redact = redact  # removes the patient's identity from a text
        self.started = started  # orders a trend, and is written to SzCORE's table
        self.source = source
        self.channels = channels = tuple(_without_identity(c, redact) for c in channels)
        self.runs = tuple(runs)
        self.annotations = tuple(sorted(annotations, key=lambda mark: mark.onset_s))
        self.reader_warnings = tuple(warnings)
        self._check_limits()
        self.annotations = tuple(map(self._point_if_one_sample, self.annotations))
        dropped = [index for index, channel in enumerate(channels) if channel.dropped]
        self.wiring = Wiring([channel.label for channel in channels], avoid=dropped)
        self._general_marks, self._bad_time = split_by_channel(
            self.annotations, self.channels, self.wiring
        )
        self._bridged: dict[str, int] = {}  # it has "count" once a lost sample has been met
        self._warnings: tuple[str, ...] = (
            *self.reader_warnings,
            *(f"{channels[i].label} is dropped: {channels[i].dropped}" for i in dropped),
            *self._settle_units(),
            *self.wiring.notes(),
        )
        if gaps := self.gaps:
            lost_s = sum(duration_s for _, duration_s in gaps)
            self._warnings += (
                f"{counted(len(gaps), 'gap')}, {lost_s:g} s in all; nothing is judged across one",
            )

    @classmethod
    def from_array(
        cls,
        data: ArrayLike,
        sfreq: float,
        channels: Sequence[str],
        unit: str = "uV",
        *,
        annotations: Iterable[tuple[float, float | None, str]] = (),
    ) -> "Recording":
        """Wrap ``(channels, samples)`` data without copying it. NaN marks a missing sample.

        Each annotation is ``(onset_s, duration_s, text)``.
        """
        described = describe_channels(sfreq, channels, unit)
        array = as_samples(data, len(described))
        try:
            marks = [
                annotate(float(onset_s), float(duration_s or 0), str(text))
                for onset_s, duration_s, text in annotations
            ]
        except (TypeError, ValueError) as error:
            raise UsageError("each annotation must be (onset_s, duration_s, text)") from error
        run = Run(0.0, array.shape[1] / described[0].sfreq, 0.0)
        return cls(ArraySource(array), described, [run], marks).with_reference_found()

    @classmethod
    def from_mne(cls, raw: Any) -> "Recording":
        """Wrap an ``mne.io.Raw``, loaded or not, with its annotations and bad channels."""
        return cls.as_mne_reads(raw).with_reference_found()

    @classmethod
    def as_mne_reads(cls, raw: Any) -> "Recording":
        contents = describe_raw(raw)
        return cls(
            source=contents.source,
            channels=contents.channels,
            runs=contents.runs,
            annotations=contents.annotations,
            warnings=contents.warnings,
            started=contents.started,
            redact=contents.redact,
            age_years=contents.age_years,
        )

    @cached_property
    def duration_s(self) -> float:
        """Seconds of signal, gaps left out."""
        return math.fsum(run.duration_s for run in self.runs)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Lost samples are counted once any has been met, so ask after the work."""
        if self._bridged.get("count") == _UNCOUNTED:
            self._bridged["count"] = self._count_bridged()
        count = self._bridged.get("count")
        return (*self._warnings, bridged_warning(count)) if count else self._warnings

    @property
    def gaps(self) -> list[tuple[float, float]]:
        """``(onset_s, duration_s)`` of each gap. A break of unknown length lasts 0 s."""
        return [
            (round(before.end_s, 6), round(max(after.onset_s - before.end_s, 0.0), 6))
            for before, after in pairwise(self.runs)
        ]

    @property
    def electrodes(self) -> tuple[str, ...]:
        """The electrodes that the labels name, by their modern names."""
        return self.wiring.electrodes

    @cached_property
    def marked(self) -> Marked:
        """The spans of time that the annotations describe."""
        return marked_spans(self._general_marks)

    def read_uv(self, channels: Sequence[int], start: int, stop: int) -> Floats:
        """Stored samples of voltage channels that share a rate, as ``(channels, samples)``.

        A few lost samples in a row are bridged. Time that is marked as bad in a channel is NaN.
        """
        uv = self.read_unmasked_uv(channels, start, stop)
        if not self._bad_time:
            return uv
        sfreq = self.channels[channels[0]].sfreq
        times_s = times_of(self.runs, np.arange(start, stop) / sfreq)
        for row, channel in enumerate(channels):
            uv[row, touches(self._bad_time.get(channel, []), times_s, 1 / sfreq)] = np.nan
        return uv

    def read_unmasked_uv(self, channels: Sequence[int], start: int, stop: int) -> Floats:
        """The same, whatever the marks say. Traces are drawn from this."""
        uv = self._read_stored_uv(channels, start, stop)
        if not has_lost_samples(uv):
            return uv
        self._bridged.setdefault("count", _UNCOUNTED)
        sfreq, position = self.channels[channels[0]].sfreq, start
        while position < stop:  # no bridge spans a gap
            first, count = run_at(self.runs, (position + 0.5) / sfreq).samples(sfreq)
            end = min(stop, max(first + count, position + 1))
            low, high = max(position - reach(sfreq), first), min(end + reach(sfreq), first + count)
            wider = self._read_stored_uv(channels, low, max(high, end))
            bridge(wider, sfreq)
            uv[:, position - start : end - start] = wider[:, position - low : end - low]
            position = end
        return uv

    def _count_bridged(self) -> int:
        """In the EEG of the highest rate. A sample that several channels lost counts once."""
        eeg = [index for index, link in enumerate(self.wiring.links) if link]
        if not eeg:
            return 0
        sfreq = max(self.channels[index].sfreq for index in eeg)
        eeg = [index for index in eeg if self.channels[index].sfreq == sfreq]
        bridger = Bridger(len(eeg), sfreq)
        for run in self.runs:
            first, count = run.samples(sfreq)
            for start in range(first, first + count, _COUNTED_AT_ONCE):
                stop = min(start + _COUNTED_AT_ONCE, first + count)
                bridger.push(self.source.read(eeg, start, stop), ends_run=stop == first + count)
        return bridger.count

    def _read_stored_uv(self, channels: Sequence[int], start: int, stop: int) -> Floats:
        if any(event.is_set() for event in self._stops):
            raise RecordingError("the work on it was stopped")
        if self.on_progress:
            self.on_progress(stop / self.channels[channels[0]].sfreq / self.duration_s)
        block = self.source.read(channels, start, stop)
        scales = np.array([microvolts_per(self.channels[index].unit) or 0 for index in channels])
        if (scales != 1).any():
            with np.errstate(over="ignore", invalid="ignore"):
                block *= scales[:, None]
        return block

    def changed(
        self,
        channels: Sequence[Channel] | None = None,
        annotations: Iterable[Annotation] | None = None,
        warnings: Iterable[str] = (),
        samples: tuple[Source, Sequence[Run]] | None = None,
    ) -> "Recording":
        """With other channel descriptions, annotations or samples, or further warnings."""
        source, runs = samples or (self.source, self.runs)
        recording = Recording(
            source=source,
            channels=self.channels if channels is None else channels,
            runs=runs,
            annotations=self.annotations if annotations is None else annotations,
            warnings=(*self.reader_warnings, *warnings),
            started=self.started,
            redact=self.redact,
            age_years=self.age_years,
        )
        recording.review, recording.age_source = self.review, self.age_source
        recording.read_before = self.read_before
        return recording

    def with_reference_found(self) -> "Recording":
        """If the reference electrode is stored as a channel of zeros, the labels then say so."""
        try:
            zero = zero_reference(self._read_stored_uv, self.channels, self.wiring, self.duration_s)
        except RecordingError:  # whoever needs the samples will say why
            return self
        if zero is None:
            return self
        name = str(self.wiring.electrode(zero))
        channels = [replace(c, label=against(c.label, name)) for c in self.channels]
        return self.changed(
            channels, warnings=[f"{name} holds only zeros, and is taken as the reference"]
        )

    def reviewed(self, review: Review) -> "Recording":
        """The same samples with a reader's marks, bad electrodes, decisions and age."""
        recording = copy(self)
        if review.summary():
            recording = self.changed(
                channels=review.channels(self.channels, self.wiring),
                annotations=review.annotations(self.annotations),
                warnings=[f"a reader's review is applied: {review.summary()}"],
            )
        recording.review = review
        return recording.aged(review.age_years, FROM_REVIEW)

    def aged(self, years: float | None, source: str = AS_GIVEN) -> "Recording":
        """The same recording, of a person of this age. None keeps what the file says."""
        if years is None:
            return self
        recording = copy(self)
        recording.age_years, recording.age_source = check_age(years), source
        return recording

    def stopped_by(self, event: threading.Event) -> "Recording":
        """The same recording, which raises an error at each read once `event` is set."""
        recording = copy(self)
        recording._stops = (*self._stops, event)
        return recording

    def followed_by(self, on_progress: Callable[[float], None] | None) -> "Recording":
        """The same recording, which reports how far into it each read reaches, from 0 to 1."""
        recording = copy(self)
        recording.on_progress = on_progress
        return recording

    def __repr__(self) -> str:
        return f"<Recording: {len(self.channels)} channels, {self.duration_s:g} s>"

    def _check_limits(self) -> None:
        if not self.channels or not self.duration_s > 0:
            raise RecordingError("the recording holds no samples")
        check_limit(len(self.channels), limits.MAX_CHANNELS, "channels")
        check_limit(max(c.sfreq for c in self.channels), limits.MAX_READ_SFREQ, "samples a second")
        check_limit(self.duration_s, limits.MAX_DURATION_S, "seconds")
        check_limit(len(self.annotations), limits.MAX_ANNOTATIONS, "annotations")
        check_limit(len(self.runs) - 1, limits.MAX_GAPS, "gaps")
        if not all(math.isfinite(mark.onset_s + mark.duration_s) for mark in self.annotations):
            raise RecordingError("an annotation's time is not a finite number")

    def _point_if_one_sample(self, mark: Annotation) -> Annotation:
        """Many formats cannot store a mark without a length, and give it one sample."""
        if 0 < mark.duration_s <= self._one_sample_s:
            return replace(mark, duration_s=0.0)
        return mark

    @cached_property
    def _one_sample_s(self) -> float:
        """With room for rounding. Slow channels, such as a pulse rate, do not count."""
        return min(1.5 / min(channel.sfreq for channel in self.channels), 0.02)

    def _settle_units(self) -> list[str]:
        """Give each EEG channel without a known unit the one that its amplitude suggests."""
        unknown = [
            index
            for index, channel in enumerate(self.channels)
            if (self.wiring.links[index] or channel.label.upper().startswith("EEG"))
            and not channel.dropped
            and microvolts_per(channel.unit) is None
        ]
        if not unknown:
            return []
        unit = judge_unit(typical_deviation(self.source, self.channels, unknown, self.duration_s))
        labels = listed((self.channels[index].label for index in unknown), 4)
        self.channels = tuple(
            replace(channel, unit=unit) if index in unknown else channel
            for index, channel in enumerate(self.channels)
        )
        warning = f"no known unit for {labels}: read as {unit}, judging by amplitude (see --unit)"
        self.reader_warnings += (warning,)
        return [warning]


def _without_identity(channel: Channel, redact: Callable[[str], str]) -> Channel:
    """A patient's code may hold a word such as EEG, which must stay in a label."""
    words = re.findall(r"[^\W_]+", channel.label)
    telling = " ".join(word for word in words if not is_standard_word(word))
    if redact(telling) == telling:
        return channel
    return replace(channel, label=redact(channel.label))


def check_sfreq(sfreq: float) -> float:
    """Return a rate that a caller gave, if it is one."""
    if not isinstance(sfreq, Real) or not 1 <= float(sfreq) <= limits.MAX_READ_SFREQ:
        raise UsageError(f"sfreq must be 1 to {limits.MAX_READ_SFREQ:,} Hz, not {sfreq!r}")
    return float(sfreq)


def check_labels(labels: Iterable[str]) -> tuple[str, ...]:
    """Return channel labels that a caller gave, if they are a list."""
    is_list = isinstance(labels, Iterable) and not isinstance(labels, str)
    names = tuple(map(str, labels)) if is_list else ()
    if not names:
        raise UsageError("channels must be a list of labels, such as ['Fp1', 'Fp2']")
    return names


def as_samples(data: ArrayLike, channels: int) -> NDArray[Any]:
    """Check that a caller's `data` are real numbers of shape ``(channels, samples)``."""
    try:
        array = np.asarray(data)
    except ValueError as error:
        raise UsageError("data must have the same number of samples in each channel") from error
    if array.dtype.kind not in "iuf":
        raise UsageError(f"data must be real numbers, not {array.dtype}")
    if array.ndim != 2 or len(array) != channels:
        message = f"data must have shape ({channels} channels, samples), not {array.shape}"
        if array.shape[1:] == (channels,):
            message += "; transpose it"
        raise UsageError(message)
    return array


def describe_channels(sfreq: float, labels: Sequence[str], unit: str) -> list[Channel]:
    """Check a caller's description of an array or a stream."""
    return [Channel(label, check_sfreq(sfreq), check_unit(unit)) for label in check_labels(labels)]
