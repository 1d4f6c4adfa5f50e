"""Decide which channels count, and which windows are sound, from a survey of the recording."""

from collections.abc import Sequence

import numpy as np

from interictal.errors import RefusalError, listed
from interictal.frontend.montage import Flags
from interictal.settings import Settings
from interictal.usable import quality
from interictal.usable.outliers import Outliers
from interictal.usable.quality import Fault, Faults
from interictal.usable.selection import needs
from interictal.usable.windows import Windows

SURVEY_WINDOWS = 120  # held in memory at once; a longer recording is sampled evenly


class Sieve:
    """`faults` holds the verdicts so far that reject, starting with those on the survey."""

    def __init__(self, survey: Sequence[Windows], settings: Settings) -> None:
        self._settings = settings
        self._rejecting = np.uint16(quality.rejecting(settings.quality))
        found = np.concatenate([windows.faults for windows in survey])
        faults = found & self._rejecting
        self.live = quality.live_channels(faults > 0, settings.quality.max_dead_channels)
        sound = self._sound(faults)
        self._mains = 2 * (found[sound] & Fault.mains.value).any(axis=1).sum() > sound.sum()
        self._outliers = None
        # No one of n scores can lie more than (n - 1) / sqrt(n) deviations from their mean.
        if 0 < settings.quality.outlier_sd * sound.sum() ** 0.5 < sound.sum() - 1:
            live = slice(None) if self.live.all() else self.live
            each = (window for windows in survey for window in windows.counts)
            kept = [window[live] for window, ok in zip(each, sound, strict=True) if ok]
            self._outliers = Outliers(kept, settings.quality.outlier_sd)
            faults[np.ix_(sound, self.live)] = self._outliers.faults
        self._faults = np.split(faults, np.cumsum([len(windows.faults) for windows in survey])[:-1])
        self.in_survey = [self._sound(part) for part in self._faults]

    @property
    def faults(self) -> Faults:
        return np.concatenate(self._faults)

    def restart(self) -> None:
        """Forget the survey's verdicts, before every window is put through `sound`."""
        self._faults = []

    def sound(self, windows: Windows) -> Flags:
        """Judge more windows by what the survey showed."""
        faults = windows.faults & self._rejecting
        if self._outliers:
            for row in np.flatnonzero(self._sound(faults)).tolist():
                faults[row, self.live] = self._outliers.judge(windows.counts[row, self.live])
        self._faults.append(faults)
        return self._sound(faults)

    def check_enough(self) -> None:
        """Refuse, with the commonest faults, unless enough windows have been sound."""
        faults, signal = self.faults, self._settings.signal
        if (sound := int(self._sound(faults).sum())) >= self._settings.segments.min_windows:
            return
        message = (
            f"{needs(self._settings)}, but found {sound * signal.window_s:g} s "
            f"in {len(faults)} windows"
        )
        if causes := quality.count_faults(np.bitwise_or.reduce(faults, axis=1)):
            counts = np.count_nonzero(faults, axis=0)
            worst = (signal.channels[i] for i in np.flatnonzero(2 * counts > counts.max()).tolist())
            message += f" ({', '.join(f'{n} {name}' for name, n in causes.items())}; "
            message += f"mostly in {listed(worst)})"
        if any(((faults & fault.value) > 0).mean() > 0.9 for fault in (Fault.flat, Fault.huge)):
            message += ". The amplitude is implausible for EEG; is the unit right?"
        raise RefusalError(message)

    def warnings(self) -> list[str]:
        warnings, live, faults = [], self.live, self.faults
        if not live.all():
            dead = (
                f"{self._settings.signal.channels[i]} ({_commonest(faults[:, i])})"
                for i in np.flatnonzero(~live).tolist()
            )
            warnings.append(
                f"left out as faulty: {listed(dead)}. The score rests on {live.sum()} of "
                f"{len(live)} channels, so its percentile is approximate"
            )
        if self._mains:
            warnings.append("strong mains interference, which can mean poor electrode contact")
        return warnings

    def _sound(self, faults: Faults) -> Flags:
        return faults[:, self.live].max(axis=1) == 0


def _commonest(faults: Faults) -> str:
    return next(iter(quality.count_faults(faults)))
