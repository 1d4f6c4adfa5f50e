"""Decide which channels work, and which windows are clean, from a survey of the recording."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from interictal.errors import TooLittleEEGError, listed
from interictal.recording.arrays import Flags
from interictal.usable.preprocessing import Preprocessing
from interictal.usable.quality.faults import (
    NOT_EEG,
    Fault,
    Faults,
    count_faults,
    describe_counts,
    rejecting_faults,
    working_channels,
)
from interictal.usable.quality.outliers import Outliers
from interictal.usable.windows import Windows


class WindowRejection:
    """`working` flags the channels that count. A window is clean if none of those has a fault.

    `clean_in_survey` has those flags for each batch of the survey.
    """

    def __init__(self, survey: Sequence[Windows], preprocessing: Preprocessing) -> None:
        self._preprocessing = preprocessing
        self._rejecting = np.uint16(rejecting_faults(preprocessing.quality))
        all_faults = np.concatenate([windows.faults for windows in survey])
        faults = all_faults & self._rejecting
        self.working = working_channels(faults > 0, preprocessing.quality.max_dead_channels)

        clean = self._clean(faults)
        with_mains = (all_faults[clean] & Fault.mains.value).any(axis=1)
        self._mostly_mains = with_mains.sum() > clean.sum() / 2
        self._outliers = self._learn_outliers(survey, clean)
        if self._outliers:
            faults[np.ix_(clean, self.working)] = self._outliers.faults

        batch_ends = np.cumsum([len(windows.faults) for windows in survey])
        self._faults_by_batch = np.split(faults, batch_ends[:-1])
        self.clean_in_survey = [self._clean(batch) for batch in self._faults_by_batch]

    @property
    def faults(self) -> Faults:
        """``(windows, channels)``: the rejecting faults of the windows judged so far."""
        return np.concatenate(self._faults_by_batch)

    def judge_all(self, batches: Iterable[Windows]) -> Iterator[tuple[Windows, Flags]]:
        """Flag the clean windows of a recording of which the survey was only a sample."""
        self._faults_by_batch = []
        for windows in batches:
            faults = windows.faults & self._rejecting
            if self._outliers:
                for row in np.flatnonzero(self._clean(faults)).tolist():
                    counts = windows.counts[row, self.working]
                    faults[row, self.working] = self._outliers.judge(counts)
            self._faults_by_batch.append(faults)
            yield windows, self._clean(faults)

    def check_enough(self) -> None:
        """Refuse, with the commonest faults, unless enough windows have been clean."""
        faults, signal = self.faults, self._preprocessing.signal
        clean_windows = int(self._clean(faults).sum())
        if clean_windows >= self._preprocessing.segments.min_windows:
            return
        message = (
            f"{self._preprocessing.clean_eeg_needed()}, but found "
            f"{clean_windows * signal.window_s:g} s in {len(faults)} windows"
        )
        if causes := count_faults(np.bitwise_or.reduce(faults, axis=1)):
            faulty_windows = np.count_nonzero(faults, axis=0)
            worst_channels = np.array(signal.channels)[faulty_windows > faulty_windows.max() / 2]
            message += f" ({describe_counts(causes)}; mostly in {listed(worst_channels)})"
        if ((faults & Fault.flat.value) > 0).mean() > 0.9:
            message += ". The signal is absent at moments, or too small for EEG; is the unit right?"
        elif ((faults & Fault.huge.value) > 0).mean() > 0.9:
            message += ". The amplitude is implausible for EEG; is the unit right?"
        elif ((faults & NOT_EEG.value) > 0).mean() > 0.5:
            message += (
                ". The channels lack the spatial structure of EEG, as with a test signal, noise or "
                "electrodes that are not on a head"
            )
        raise TooLittleEEGError(message)

    def warnings(self) -> list[str]:
        warnings, faults = [], self.faults
        dead_channels = []
        for index, name in enumerate(self._preprocessing.signal.channels):
            if not self.working[index]:
                commonest_fault = next(iter(count_faults(faults[:, index])))
                dead_channels.append(f"{name} ({commonest_fault})")
        if dead_channels:
            warnings.append(
                f"left out as faulty: {listed(dead_channels)}. The score rests on "
                f"{self.working.sum()} of {len(self.working)} channels, so its percentile is "
                "approximate"
            )
        if self._mostly_mains:
            warnings.append("strong mains interference, which can mean poor electrode contact")
        return warnings

    def _clean(self, faults: Faults) -> Flags:
        return faults[:, self.working].max(axis=1) == 0

    def _learn_outliers(self, survey: Sequence[Windows], clean: Flags) -> Outliers | None:
        limit_sd, count = self._preprocessing.quality.outlier_sd, clean.sum()
        # No one of n scores can lie more than (n - 1) / sqrt(n) deviations from their mean.
        if not 0 < limit_sd * count**0.5 < count - 1:
            return None
        channels = slice(None) if self.working.all() else self.working  # a slice makes no copy
        windows = [window for batch in survey for window in batch.counts]
        return Outliers([windows[row][channels] for row in np.flatnonzero(clean)], limit_sd)
