"""Everything that happens to a recording before a model's feature graph sees it."""

from collections.abc import Sequence
from dataclasses import dataclass

from interictal import limits
from interictal.errors import RefusalError, listed
from interictal.frontend.coefficients import RESAMPLER_PASSBAND, Coefficients
from interictal.frontend.montage import Montage, derive_montage
from interictal.frontend.settings import SignalSettings
from interictal.recording import Channel
from interictal.recording.electrodes import Wiring
from interictal.usable.settings import CleaningSettings, QualitySettings, SegmentSettings
from interictal.usable.windows import WindowCutter


@dataclass(frozen=True)
class Preprocessing:
    """A model's settings for that. `highest_hz` is the highest frequency that the model looks at.

    Refusals continue a sentence about the model.
    """

    signal: SignalSettings
    quality: QualitySettings
    segments: SegmentSettings
    cleaning: CleaningSettings
    coefficients: Coefficients
    highest_hz: float

    def montage(self, wiring: Wiring, channels: Sequence[Channel]) -> Montage:
        """The model's montage over these channels, if their rate suits it."""
        montage = derive_montage(wiring, self.signal)
        self.check_rates(montage, channels)
        return montage

    def check_rates(self, montage: Montage, channels: Sequence[Channel]) -> None:
        lowest_sfreq = max(limits.MIN_SCORED_SFREQ, self.highest_hz / RESAMPLER_PASSBAND)
        for source in montage.sources:
            channel = channels[source]
            if not lowest_sfreq <= channel.sfreq <= limits.MAX_SCORED_SFREQ:
                raise RefusalError(
                    f"needs a sampling rate of {lowest_sfreq:.0f} to {limits.MAX_SCORED_SFREQ:,} "
                    f"Hz, but {channel.label} has {channel.sfreq:g} Hz"
                )

    def cutter(self, montage: Montage, channels: Sequence[Channel]) -> WindowCutter:
        return WindowCutter(self.signal, self.quality, self.coefficients, montage, channels)

    def filter_warnings(self, montage: Montage, channels: Sequence[Channel]) -> list[str]:
        """Whether the file says that it was filtered inside the band that the model looks at."""
        high_pass_hz = max(channels[source].passband_hz[0] for source in montage.sources)
        low_pass_hz = min(channels[source].passband_hz[1] for source in montage.sources)
        cuts = []
        if high_pass_hz > max(self.signal.band_hz[0], 1):
            cuts.append(f"below {high_pass_hz:g} Hz")
        if low_pass_hz < self.highest_hz:
            cuts.append(f"above {low_pass_hz:g} Hz")
        if not cuts:
            return []
        return [f"the file says that it was filtered {listed(cuts)}, which can shift the result"]

    def band_hz(self, input_sfreq: float) -> list[float]:
        """The band that is left of input at this rate."""
        low_hz, high_hz = self.signal.band_hz
        return [low_hz, min(high_hz, round(RESAMPLER_PASSBAND * input_sfreq, 1))]

    def clean_eeg_needed(self) -> str:
        """The start of a refusal for too little EEG."""
        return f"needs {self.segments.min_windows * self.signal.window_s:g} s of clean EEG"
