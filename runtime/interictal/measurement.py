"""From a recording to the features of its usable windows. Training and scoring both call this."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interictal import limits
from interictal.cleaning import ica, wake
from interictal.errors import RefusalError, listed
from interictal.frontend.coefficients import RESAMPLER_PASSBAND, Coefficients
from interictal.frontend.montage import Flags, Montage, resolve
from interictal.graph import Graph
from interictal.recording import Channel, Recording
from interictal.recording.electrodes import Wiring
from interictal.recording.source import Floats
from interictal.settings import Segments, Settings
from interictal.sharing import Shared
from interictal.usable.entropy import sample_entropy
from interictal.usable.eyes import Candidate, rank_windows
from interictal.usable.quality import Faults
from interictal.usable.selection import ORIGIN_WARNINGS, Origin, choose_time, count_windows
from interictal.usable.sieve import SURVEY_WINDOWS, Sieve
from interictal.usable.spans import ALL_TIME, without
from interictal.usable.windows import Cutter, Stretch, Windows

Cut = Callable[[Sequence[Stretch]], list[Windows]]

_SHORTLISTS = (2, 10)  # candidates examined for each window wanted: at first, and if need be


@dataclass(frozen=True)
class Measurement:
    """Features of the windows in use, ``(windows, ...)``, and how those windows were chosen.

    `live` marks the channels that count. `faults` covers every window that was examined, and
    `examined_s` has their onsets.
    """

    features: NDArray[np.float32]
    onsets_s: Floats
    live: Flags
    origin: Origin
    faults: Faults
    warnings: tuple[str, ...] = ()
    notes: dict[str, Any] = field(default_factory=dict)
    examined_s: Floats = field(default_factory=lambda: np.empty(0))


class RecentFeatures:
    """The features of the latest windows, for a stream, which uses each many times."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._kept: dict[bytes, NDArray[np.float32]] = {}

    def recall(self, key: bytes, compute: Callable[[], NDArray[np.float32]]) -> NDArray[np.float32]:
        if key not in self._kept:
            self._kept[key] = compute()
            if len(self._kept) > self._most:
                del self._kept[next(iter(self._kept))]
        return self._kept[key]


@dataclass(frozen=True)
class Extractor:
    """The part of a model that needs no training. Refusals continue a sentence about the model."""

    settings: Settings
    coefficients: Coefficients
    graph: Graph
    highest_hz: float
    memory: RecentFeatures | None = None

    def montage(self, wiring: Wiring, channels: Sequence[Channel]) -> Montage:
        """The model's montage over these channels, if they are fast enough for it."""
        montage = resolve(wiring, self.settings.signal)
        slowest = max(limits.MIN_SCORED_SFREQ, self.highest_hz / RESAMPLER_PASSBAND)
        for channel in (channels[source] for source in montage.sources):
            if not slowest <= channel.sfreq <= limits.MAX_SCORED_SFREQ:
                raise RefusalError(
                    f"needs a sampling rate of {slowest:.0f} to {limits.MAX_SCORED_SFREQ:,} Hz, "
                    f"but {channel.label} has {channel.sfreq:g} Hz"
                )
        return montage

    def filter_warnings(self, montage: Montage, channels: Sequence[Channel]) -> list[str]:
        """Whether the file says that it was filtered inside the band that the model looks at."""
        lows, highs = zip(*(channels[i].passband_hz for i in montage.sources), strict=True)
        cuts = [f"below {max(lows):g} Hz"] * (max(lows) > max(self.settings.signal.band_hz[0], 1))
        cuts += [f"above {min(highs):g} Hz"] * (min(highs) < self.highest_hz)
        text = f"the file says that it was filtered {listed(cuts)}, which can shift the result"
        return [text] * bool(cuts)

    def cutter(self, montage: Montage, channels: Sequence[Channel]) -> Cutter:
        settings = self.settings
        return Cutter(settings.signal, settings.quality, self.coefficients, montage, channels)

    def features(self, counts: NDArray[np.int32], live: Flags) -> NDArray[np.float32]:
        def compute() -> NDArray[np.float32]:
            return self.graph.run({"windows": counts, "live": live.astype(np.float32)})["features"]

        if self.memory is None:
            return compute()
        return self.memory.recall(counts.tobytes() + live.tobytes(), compute)

    def measure(
        self, recording: Recording, segments: Segments | None = None, shared: Shared | None = None
    ) -> Measurement:
        """Choose the time to analyse, and measure its usable windows."""
        own = shared or Shared()
        key = (
            *self._of_windows,
            self.settings.segments,
            segments,
            self.graph.content,
            self.highest_hz,
        )
        return own.recall(key, partial(self._choose_and_measure, recording, segments, own))

    @property
    def _of_windows(self) -> tuple[object, ...]:
        """The settings that decide a window's samples and faults."""
        settings = self.settings
        return settings.signal, settings.quality, settings.cleaning, self.coefficients

    def _choose_and_measure(
        self, recording: Recording, segments: Segments | None, shared: Shared
    ) -> Measurement:
        settings = self.settings
        montage = self.montage(recording.wiring, recording.channels)
        notes: dict[str, Any] = {}
        warnings = self.filter_warnings(montage, recording.channels)
        if settings.cleaning.ica != "off":
            montage, notes["ica"] = ica.cleaned_montage(recording, montage, settings)
        cutter = self.cutter(montage, recording.channels)
        asleep = []
        if settings.cleaning.wake_only:
            awake = wake.wake_spans(recording, settings.cleaning.staging_electrode)
            asleep = without(ALL_TIME, awake)
            notes["wake_s"] = sum(stop - start for start, stop in awake)
            if recording.duration_s < wake.ADVISED_S:
                warnings.append("sleep staging is unreliable on less than five minutes")

        mode = segments or settings.segments.mode
        origin, stretches = choose_time(recording, cutter, settings, mode, asleep)
        most = settings.segments.max_windows
        ranked = None
        if origin == "detected" or settings.segments.always_rank:
            wanted = _SHORTLISTS[-1] * settings.segments.detected_windows
            signal, rest = settings.signal, (settings.quality, stretches, wanted)
            rank = partial(rank_windows, recording, signal, *rest)
            ranked = shared.recall((signal.sfreq, signal.window, *rest), rank)

        def cut(some: Sequence[Stretch]) -> list[Windows]:
            windows = cutter.cut(recording.read_uv, some)
            return shared.recall((*self._of_windows, some), partial(list, windows), large=True)

        if ranked is not None:
            measurement = self._keep_best(cut, ranked, origin)
        else:
            if 0 < most < count_windows(stretches):
                notes["sampled_from_windows"] = count_windows(stretches)
                stretches = cutter.spread(stretches, most)
            short = count_windows(stretches) <= SURVEY_WINDOWS
            survey = cut(stretches if short else cutter.spread(stretches, SURVEY_WINDOWS))
            whole = None if short else cutter.cut(recording.read_uv, stretches)
            origin = "all" if origin == "detected" else origin
            measurement = self.keep_sound(survey, origin, whole)
        slowest = min(recording.channels[source].sfreq for source in montage.sources)
        notes |= self.notes(slowest)
        return replace(measurement, notes=notes, warnings=(*measurement.warnings, *warnings))

    def notes(self, sfreq: float) -> dict[str, Any]:
        """What a result says of the band that input at this rate leaves."""
        low_hz, high_hz = self.settings.signal.band_hz
        return {"filter_hz": [low_hz, min(high_hz, round(RESAMPLER_PASSBAND * sfreq, 1))]}

    def keep_sound(
        self, survey: Sequence[Windows], origin: Origin, whole: Iterable[Windows] | None = None
    ) -> Measurement:
        """Measure the sound windows of `survey`, or of `whole` if that was a sample of it."""
        sieve = Sieve(survey, self.settings)
        if whole is None:
            return self._measure(zip(survey, sieve.in_survey, strict=True), sieve, origin)
        sieve.restart()
        return self._measure(((windows, sieve.sound(windows)) for windows in whole), sieve, origin)

    def _measure(
        self, chosen: Iterable[tuple[Windows, Flags]], sieve: Sieve, origin: Origin
    ) -> Measurement:
        parts, examined_s = [], []
        for windows, use in chosen:
            examined_s.append(windows.onsets_s)
            if use.any():
                parts.append(
                    (self.features(windows.counts[use], sieve.live), windows.onsets_s[use])
                )
        sieve.check_enough()
        features, onsets_s = map(np.concatenate, zip(*parts, strict=True))
        warnings = [ORIGIN_WARNINGS[origin]] if origin in ORIGIN_WARNINGS else []
        warnings += sieve.warnings()
        found = features, onsets_s, sieve.live, origin, sieve.faults, tuple(warnings)
        return Measurement(*found, examined_s=np.concatenate(examined_s))

    def _keep_best(self, cut: Cut, ranked: list[Candidate], origin: Origin) -> Measurement:
        wanted = self.settings.segments.detected_windows
        if len(ranked) > (few := _SHORTLISTS[0] * wanted):
            with suppress(RefusalError):
                measurement = self._take_in_order(cut, ranked[:few], origin)
                if len(measurement.features) == wanted:
                    return measurement
        return self._take_in_order(cut, ranked, origin)

    def _take_in_order(self, cut: Cut, ranked: list[Candidate], origin: Origin) -> Measurement:
        """Take the best sound candidates. Detection allows more blinks only to reach a minimum."""
        settings, detecting = self.settings.segments, origin == "detected"
        in_time = sorted(ranked, key=lambda c: (c.window.run.onset_s, c.window.first))
        survey = cut([candidate.window for candidate in in_time])
        sieve = Sieve(survey, self.settings)
        sieve.check_enough()
        chosen, blinks = np.zeros((len(survey), 1), dtype=bool), 0
        for candidate in ranked:
            enough = (
                detecting and chosen.sum() >= settings.min_windows and candidate.blinks > blinks
            )
            if enough or chosen.sum() == settings.detected_windows:
                break
            row = in_time.index(candidate)
            entropies = map(sample_entropy, survey[row].counts[0, sieve.live] if detecting else ())
            if sieve.in_survey[row][0] and all(e >= settings.min_entropy for e in entropies):
                chosen[row], blinks = True, candidate.blinks
        if chosen.sum() < settings.min_windows:
            raise RefusalError(
                f"found only {chosen.sum()} window(s) irregular enough to be EEG (sample entropy "
                f"of {settings.min_entropy:g} or more), and needs {settings.min_windows}; "
                "--segments all skips this test"
            )
        return self._measure(zip(survey, chosen, strict=True), sieve, origin)
