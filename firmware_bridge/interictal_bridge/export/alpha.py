"""The tables with which the C library computes the whole alpha-normality score."""

import numpy as np

from interictal.background.methods.alpha_normality import fft_size, variants
from interictal.background.standing import REFERENCE
from interictal.bundle.contents import Bundle
from interictal.recording import Recording
from interictal.recording.arrays import Floats
from interictal.usable.choice import SURVEY_WINDOWS
from interictal_bridge.export import expectation, quality
from interictal_bridge.export.c_text import Table
from interictal_bridge.export.front_end import FrontEndTables
from interictal_bridge.export.whole import Whole

SCORE_ONE = 1 << 16


def obstacle(bundle: Bundle) -> str | None:
    """What in its settings the C library cannot follow."""
    settings, signal = bundle.settings, bundle.settings.signal
    obstacles = {
        "outlier rejection": settings.quality.outlier_sd,
        "ranked or sampled windows": settings.segments.always_rank or settings.segments.max_windows,
        "more than 32 channels": len(signal.channels) > 32,
        "more than 8 bands": len(settings.method.bands_hz) > 8,
        "windows of more than 4,096 samples": signal.window > 4096,
    }
    own = next((name for name, present in obstacles.items() if present), None)
    return quality.obstacle(settings) or own


def whole(front_end: FrontEndTables, test: Recording) -> Whole:
    settings, tables = front_end.bundle.settings, front_end.bundle.tables
    signal, method, known = settings.signal, settings.method, variants(settings)
    variant, column = known[method.variant], list(known).index(method.variant)
    bands = [i for i, name in enumerate(method.bands_hz) if name in (variant.bands or [name])]
    nfft = fft_size(signal)
    edges_hz = np.array([method.total_hz, *np.array(list(method.bands_hz.values()))[bands]])
    tapers = slepian(signal.window, method.time_bandwidth, method.tapers)
    reference = tables[REFERENCE][:, column]
    reference = reference[np.isfinite(reference)]
    history = max(SURVEY_WINDOWS, settings.segments.min_windows)
    fields = {
        "quality": quality.quality_tables(front_end, signal),
        "window": signal.window,
        "nfft": nfft,
        "tapers": method.tapers,
        "bands": len(bands),
        "knots": tables["cdf"].shape[-1],
        "taper": Table("int16", np.rint(tapers / np.abs(tapers).max() * 32767)),
        "cosine": Table(
            "int32", np.rint(np.cos(2 * np.pi * np.arange(nfft // 4 + 1) / nfft) * 2**30)
        ),
        "bins": Table("uint16", np.searchsorted(np.fft.rfftfreq(nfft, 1 / signal.sfreq), edges_hz)),
        "cdf": Table("int32", np.rint(tables["cdf"][:, bands].astype(float) / np.log(2) * 2**24)),
        "in_score": Table("uint8", np.isin(signal.channels, variant.channels or signal.channels)),
        "min_windows": settings.segments.min_windows,
        "max_dead_channels": min(settings.quality.max_dead_channels, len(signal.channels)),
        "history": history,
        "pending": quality.pending_windows(front_end, signal),
        "people": len(reference),
        "reference": Table("uint32", np.rint(reference * SCORE_ONE)),
    }
    words = len(signal.channels) * (signal.window + history) + 2 * nfft
    words += front_end.words + quality.quality_words(front_end, signal)
    test_score = round((expectation.alpha_score(front_end, test) or 0) * SCORE_ONE)
    return Whole("alpha", front_end, fields, words, {"TEST_SCORE": f"{test_score}u"})


def slepian(samples: int, time_bandwidth: float, count: int) -> Floats:
    """``(count, samples)`` tapers of unit energy, from Slepian's tridiagonal matrix."""
    n = np.arange(samples)
    diagonal = ((samples - 1) / 2 - n) ** 2 * np.cos(2 * np.pi * time_bandwidth / samples)
    matrix = np.diag(diagonal) + np.diag(n[1:] * (samples - n[1:]) / 2, -1)
    tapers = np.linalg.eigh(matrix)[1][:, : -count - 1 : -1].T
    return tapers * np.sign(tapers[:, [samples // 2 - 1]])
