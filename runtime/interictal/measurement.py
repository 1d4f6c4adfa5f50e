"""From a recording to the features of its usable windows. Training and scoring both call this."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Literal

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
from interictal.usable import quality
from interictal.usable.entropy import sample_entropy
from interictal.usable.eyes import Candidate, rank_windows
from interictal.usable.quality import Fault, Faults
from interictal.usable.spans import ALL_TIME, Span, marked_spans, without
from interictal.usable.windows import Cutter, Windows

Origin = Literal["annotated", "detected", "eyes-open", "all"]

_SHORTLISTS = (2, 10)  # candidates examined for each window wanted: at first, and if need be
_ORIGIN_WARNINGS: dict[Origin, str] = {
    "detected": "no eyes-closed annotations: windows were chosen by blinks and occipital alpha, "
    "and some may have the eyes open",
    "eyes-open": "annotated as eyes open only, while the healthy reference is eyes closed: "
    "the result is not comparable with it",
    "all": "all windows are used, eyes open or closed, while the healthy reference is eyes closed",
}


@dataclass(frozen=True)
class Measurement:
    """Features of the windows in use, ``(windows, ...)``, and how those windows were chosen.

    `live` marks the channels that count. `faults` covers every window that was examined.
    """

    features: NDArray[np.float32]
    onsets_s: Floats
    live: Flags
    origin: Origin
    faults: Faults
    warnings: tuple[str, ...] = ()
    notes: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Batch:
    """Windows after the feature graph, without their samples."""

    onsets_s: Floats
    features: NDArray[np.float32]
    faults: Faults


@dataclass(frozen=True)
class Extractor:
    """The part of a model that needs no training. Refusals continue a sentence about the model."""

    settings: Settings
    coefficients: Coefficients
    graph: Graph
    highest_hz: float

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

    def cutter(self, montage: Montage, channels: Sequence[Channel]) -> Cutter:
        settings = self.settings
        return Cutter(settings.signal, settings.quality, self.coefficients, montage, channels)

    def batch(self, windows: Windows) -> Batch:
        features = self.graph.run({"windows": windows.counts})["features"]
        return Batch(windows.onsets_s, features, windows.faults)

    def measure(self, recording: Recording, segments: Segments | None = None) -> Measurement:
        """Choose the time to analyse, and measure its usable windows."""
        settings = self.settings
        montage = self.montage(recording.wiring, recording.channels)
        notes: dict[str, Any] = {}
        warnings = []
        if settings.cleaning.ica != "off":
            montage, notes["ica"] = ica.cleaned_montage(recording, montage, settings)
        cutter = self.cutter(montage, recording.channels)
        origin, spans = self._choose_time(recording, cutter, segments or settings.segments.mode)
        if settings.cleaning.wake_only:
            awake = wake.wake_spans(recording, settings.cleaning.staging_electrode)
            spans = without(spans, without(ALL_TIME, awake))
            notes["wake_s"] = sum(stop - start for start, stop in awake)
            if recording.duration_s < wake.ADVISED_S:
                warnings.append("sleep staging is unreliable on less than five minutes")

        stretches = cutter.stretches(recording.runs, spans)
        self._check_enough(sum(stretch.count for stretch in stretches), origin, recording)
        ranked = None
        if origin == "detected":
            most = _SHORTLISTS[-1] * settings.segments.detected_windows
            ranked = rank_windows(recording, settings.signal, settings.quality, stretches, most)
        if ranked is None:
            batches = map(self.batch, cutter.cut(recording.read_uv, stretches))
            measurement = self.keep_usable(batches, "all" if origin == "detected" else origin)
        else:
            measurement = self._keep_best(recording, cutter, ranked)
        return replace(measurement, notes=notes, warnings=(*measurement.warnings, *warnings))

    def keep_usable(self, batches: Iterable[Batch], origin: Origin) -> Measurement:
        """Set dead channels aside, then keep the windows in which all others are sound."""
        parts = [(batch.onsets_s, batch.features, batch.faults) for batch in batches]
        onsets_s, features, faults = map(np.concatenate, zip(*parts, strict=True))
        signal, settings = self.settings.signal, self.settings.quality
        rejecting = faults & quality.rejecting(settings)
        live = quality.live_channels(rejecting > 0, settings.max_dead_channels)
        usable = ~rejecting[:, live].any(axis=1)
        if usable.sum() < self.settings.segments.min_windows:
            raise self._too_little(int(usable.sum()), rejecting)

        warnings = [_ORIGIN_WARNINGS[origin]] if origin in _ORIGIN_WARNINGS else []
        if not live.all():
            dead = (
                f"{signal.channels[i]} ({next(iter(quality.count_faults(rejecting[:, i])))})"
                for i in np.flatnonzero(~live).tolist()
            )
            warnings.append(
                f"left out as faulty: {listed(dead)}. The score rests on {live.sum()} of "
                f"{len(live)} channels, so its percentile is approximate"
            )
        if 2 * np.count_nonzero((faults[usable] & Fault.mains.value).any(axis=1)) > usable.sum():
            warnings.append("strong mains interference, which can mean poor electrode contact")
        kept = features[usable], onsets_s[usable]
        return Measurement(*kept, live, origin, rejecting, tuple(warnings))

    def _choose_time(
        self, recording: Recording, cutter: Cutter, segments: Segments
    ) -> tuple[Origin, list[Span]]:
        if segments == "all":
            return "all", ALL_TIME
        marked = marked_spans(recording.annotations)
        if marked.closed:
            return "annotated", without(marked.closed, marked.excluded)
        if segments == "annotated":
            raise RefusalError("found no eyes-closed annotations; try --segments auto")
        allowed = without(ALL_TIME, marked.excluded)
        unmarked = without(allowed, marked.open)
        fitting = sum(stretch.count for stretch in cutter.stretches(recording.runs, unmarked))
        if marked.open and fitting < self.settings.segments.min_windows:
            return "eyes-open", allowed
        return "detected", unmarked

    def _keep_best(
        self, recording: Recording, cutter: Cutter, ranked: list[Candidate]
    ) -> Measurement:
        wanted = self.settings.segments.detected_windows
        if len(ranked) > (few := _SHORTLISTS[0] * wanted):
            with suppress(RefusalError):
                measurement = self._take_in_order(recording, cutter, ranked[:few])
                if len(measurement.features) == wanted:
                    return measurement
        return self._take_in_order(recording, cutter, ranked)

    def _take_in_order(
        self, recording: Recording, cutter: Cutter, ranked: list[Candidate]
    ) -> Measurement:
        """Take the best sound candidates, allowing more blinks only to reach the minimum."""
        settings = self.settings.segments
        in_order = sorted(ranked, key=lambda c: (c.window.run.onset_s, c.window.first))
        cut = dict(
            zip(in_order, cutter.cut(recording.read_uv, (c.window for c in in_order)), strict=True)
        )
        sound = self.keep_usable(map(self.batch, cut.values()), "detected")
        rows = {onset_s: row for row, onset_s in enumerate(sound.onsets_s.tolist())}
        chosen: list[int] = []
        blinks = 0
        for candidate in ranked:
            enough = len(chosen) >= settings.min_windows and candidate.blinks > blinks
            if enough or len(chosen) == settings.detected_windows:
                break
            row = rows.get(float(cut[candidate].onsets_s[0]))
            channels = cut[candidate].counts[0, sound.live]
            if row is not None and all(sample_entropy(x) >= settings.min_entropy for x in channels):
                chosen.append(row)
                blinks = candidate.blinks
        if len(chosen) < settings.min_windows:
            raise RefusalError(
                f"found only {len(chosen)} window(s) irregular enough to be EEG (sample entropy "
                f"of {settings.min_entropy:g} or more), and needs {settings.min_windows}; "
                "--segments all skips this test"
            )
        chosen.sort()
        return replace(sound, features=sound.features[chosen], onsets_s=sound.onsets_s[chosen])

    def _check_enough(self, windows: int, origin: Origin, recording: Recording) -> None:
        window_s, least = self.settings.signal.window_s, self.settings.segments.min_windows
        if windows >= least:
            return
        needs = f"needs {least * window_s:g} s of clean EEG in unbroken {window_s:g} s windows"
        if recording.duration_s < least * window_s:
            raise RefusalError(
                f"{needs}, but the recording is too short ({recording.duration_s:g} s)"
            )
        where = "the eyes-closed annotations" if origin == "annotated" else "the recording"
        awake = ", sleep" if self.settings.cleaning.wake_only else ""
        raise RefusalError(
            f"{needs}, but outside gaps{awake} and spans marked photic, hyperventilation, seizure "
            f"or bad, only {windows * window_s:g} s fit in {where}"
            + ("" if origin == "all" else "; --segments all ignores annotations")
        )

    def _too_little(self, usable: int, faults: Faults) -> RefusalError:
        signal = self.settings.signal
        causes = quality.count_faults(np.bitwise_or.reduce(faults, axis=1))
        counts = np.count_nonzero(faults, axis=0)
        worst = [
            name for name, n in zip(signal.channels, counts, strict=True) if 2 * n > counts.max()
        ]
        message = (
            f"needs {self.settings.segments.min_windows * signal.window_s:g} s of clean EEG, but "
            f"found {usable * signal.window_s:g} s in {len(faults)} windows"
        )
        if causes:
            message += f" ({', '.join(f'{n} {name}' for name, n in causes.items())}; "
            message += f"mostly in {listed(worst)})"
        if any(
            (faults & fault.value).astype(bool).mean() > 0.9 for fault in (Fault.flat, Fault.huge)
        ):
            message += ". The amplitude is implausible for EEG; is the unit right?"
        return RefusalError(message)
