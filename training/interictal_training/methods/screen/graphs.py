"""The screen's two graphs. One measures each page, and the other decides on all of them.

The first has the network (``network.py``), the signs of the state, and the verdict on each page
(``verdicts.py``). The head makes three decisions, each of which needs the one before it: events
(``joining.py``), the person's state (``states/``), and the background (``background/``).
"""

import numpy as np

from interictal.bundle.settings import Settings
from interictal.screen.layout import RING, pair_weights
from interictal.screen.method import (
    COLUMNS,
    LIMITS,
    MEASURES,
    PAGE_S,
    SFREQ,
    SPECTRUM_HZ,
    STATE_WEIGHTS,
)
from interictal_training.graphs.building import argument, floats, microvolts, op, reshape, serialise
from interictal_training.graphs.spectra import tapered_power
from interictal_training.methods.screen import joining, network, verdicts
from interictal_training.methods.screen.background import findings as background
from interictal_training.methods.screen.states import deciding, spans
from interictal_training.methods.screen.states.signs import signs

_PAIRS = 2 * RING


def feature_graph(settings: Settings, weights: network.Weights) -> bytes:
    """`features`, `rows`, `signs` and the verdicts. ``screen/method.py`` has the first two."""
    windows, uv = microvolts(settings.signal)
    samples = settings.signal.window
    pairs = reshape(op.matmul(floats(pair_weights()), uv), -1, samples)
    hann = np.hanning(samples + 1)[:-1]
    hann *= np.sqrt(2 / (samples * np.square(hann).sum()))
    spectrum = tapered_power(pairs, hann[None], samples, np.arange(len(SPECTRUM_HZ)))
    seconds = reshape(pairs, -1, PAGE_S, SFREQ)
    swings = op.sub(
        op.reduce_max(seconds, axes=[2], keepdims=0), op.reduce_min(seconds, axes=[2], keepdims=0)
    )
    spectra, swings = (
        reshape(spectrum, -1, _PAIRS, len(SPECTRUM_HZ)),
        reshape(swings, -1, _PAIRS, PAGE_S),
    )
    tested = verdicts.arguments()
    outputs = {
        "features": reshape(op.concat([spectra, swings], axis=2), -1, _PAIRS, COLUMNS),
        "rows": network.rows(reshape(pairs, -1, _PAIRS, samples), weights),
        "signs": signs(uv, spectra, swings),
        **verdicts.decide(tested, spectra, swings),
    }
    return serialise({"windows": windows, **tested}, outputs, verdicts.DEFAULTS)


def head_graph() -> bytes:
    """Every input but the tables has a default, so that a caller can ask for one decision."""
    inputs = {
        LIMITS: argument(np.float64, len(MEASURES)),
        STATE_WEIGHTS: argument(np.float64, len(deciding.QUESTIONS), len(deciding.EVIDENCE)),
        **joining.arguments(),
        **spans.arguments(),
        **background.arguments(),
    }
    outputs = joining.decide(inputs) | spans.decide(inputs) | background.decide(inputs)
    return serialise(inputs, outputs, {**joining.DEFAULTS, **spans.DEFAULTS, **background.DEFAULTS})
