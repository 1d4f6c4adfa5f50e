"""From a recording to the features of its usable windows. Training and scoring both call this."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interictal import limits
from interictal.cleaning import ica, wake
from interictal.errors import RefusalError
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
from interictal.usable.quality import Faults
from interictal.usable.selection import ORIGIN_WARNINGS, Origin, choose_sound, choose_time
from interictal.usable.spans import ALL_TIME, without
from interictal.usable.windows import Cutter, Windows

_SHORTLISTS = (2, 10)  # candidates examined for each window wanted: at first, and if need be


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
        asleep = []
        if settings.cleaning.wake_only:
            awake = wake.wake_spans(recording, settings.cleaning.staging_electrode)
            asleep = without(ALL_TIME, awake)
            notes["wake_s"] = sum(stop - start for start, stop in awake)
            if recording.duration_s < wake.ADVISED_S:
                warnings.append("sleep staging is unreliable on less than five minutes")

        mode = segments or settings.segments.mode
        origin, stretches = choose_time(recording, cutter, settings, mode, asleep)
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
        live, usable, warnings = choose_sound(faults, self.settings)
        if origin in ORIGIN_WARNINGS:
            warnings.insert(0, ORIGIN_WARNINGS[origin])
        rejecting = faults & quality.rejecting(self.settings.quality)
        kept = features[usable], onsets_s[usable]
        return Measurement(*kept, live, origin, rejecting, tuple(warnings))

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
