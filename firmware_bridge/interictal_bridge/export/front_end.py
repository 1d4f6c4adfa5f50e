"""The front end of a bundle, for one rate and one order of inputs."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from interictal.bundle.contents import Bundle
from interictal.errors import RefusalError
from interictal.frontend.montage import Montage, can_derive
from interictal.frontend.resampler import Resampler
from interictal.recording.electrodes import Wiring
from interictal.recording.recording import describe_channels
from interictal.screen.layout import find_layout
from interictal.screen.method import Screen
from interictal.seizures import DETECTORS
from interictal.seizures.features import detector_montage
from interictal_bridge.export.c_text import Table

_MOST_TAPS = 1 << 18


class FrontEndTables:
    """`fields` are those of ``ii_front_end_tables``, and `words` is its workspace."""

    def __init__(
        self, bundle: Bundle, sfreq: float, labels: Sequence[str], montage: Montage | None = None
    ) -> None:
        self.bundle, self.sfreq, self.labels = bundle, sfreq, tuple(labels)
        self.montage = montage = montage or _montage_of(bundle, sfreq, labels)
        coefficients, signals = bundle.preprocessing.coefficients, len(montage.names)
        self.ratio: Fraction = Resampler(coefficients, sfreq, bundle.settings.signal.sfreq).ratio
        up, resampled = self.ratio.numerator, self.ratio != 1
        reach = coefficients.resampler_reach(self.ratio) if resampled else 0
        if 2 * reach * up > _MOST_TAPS:
            raise RefusalError(
                f"would need {2 * reach * up:,} resampler taps at {sfreq:g} Hz; "
                "choose a rounder or lower --sfreq"
            )
        taps = coefficients.resampler_taps(self.ratio, np.arange(up)) if resampled else None
        weights = np.zeros((signals, len(labels)))
        weights[:, montage.sources] = montage.weights
        in_reference = np.isin(np.arange(signals), montage.reference)
        half = len(coefficients.filter) - 1
        self.words = signals * (3 + 2 * reach + 2 * half)
        self.delay_s = half / bundle.settings.signal.sfreq + (reach + 1) / sfreq
        self.fields: dict[str, Any] = {
            "inputs": len(labels),
            "signals": signals,
            "outputs": montage.outputs,
            "weights": Table("int8", weights),
            "reference": Table("uint8", in_reference) if montage.reference else None,
            "up": up,
            "down": self.ratio.denominator,
            "resampler_reach": reach,
            "resampler_shift": coefficients.kernel_shift,
            "resampler": None if taps is None else Table("int32", taps),
            "filter_reach": half,
            "filter_shift": coefficients.filter_shift,
            "filter": Table("int32", coefficients.filter_taps()),
        }


def _montage_of(bundle: Bundle, sfreq: float, labels: Sequence[str]) -> Montage:
    wiring, channels = Wiring(labels), describe_channels(sfreq, labels, "uV")
    if bundle.manifest.method in DETECTORS:
        return detector_montage(bundle.settings, bundle.preprocessing, wiring, channels)
    if bundle.manifest.method == Screen.name and not can_derive(wiring, bundle.settings.signal):
        montage = find_layout(wiring).montage  # the screen makes do with fewer electrodes
        bundle.preprocessing.check_rates(montage, channels)
        return montage
    return bundle.preprocessing.montage(wiring, channels)
