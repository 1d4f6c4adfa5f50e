"""From a recording's windows to the classifier's features, group by group."""

import numpy as np
from spox import Var

from interictal.background.methods.combined import MEASURES, Combined, features_by_group
from interictal.background.methods.network_dynamics import NetworkDynamics
from interictal.background.methods.tensor_factors import LOADINGS, TENSORS
from interictal.bundle.settings import Settings
from interictal.recording.arrays import Floats
from interictal_training.fitting.summary import Summary, summary_graph
from interictal_training.graphs import cdf
from interictal_training.graphs.building import (
    argument,
    floats,
    inlined,
    integers,
    op,
    reshape,
    sum_over,
)
from interictal_training.graphs.spectra import relative_spectra
from interictal_training.methods.alpha_normality.graphs import head_graph as alpha_head
from interictal_training.methods.combined.graphs import MethodColumns, layout_of
from interictal_training.methods.network_dynamics.summary import summary as network_summary
from interictal_training.methods.spectral_entropy.graphs import frequencies, mean_entropy
from interictal_training.methods.tensor_factors.graphs import summary as tensor_summary

_TINY = 1e-20


def summary(settings: Settings) -> Summary:
    layout, method, channels = layout_of(settings), settings.method, settings.signal.channels
    features = argument(np.float32, "windows", layout.tensor.stop)
    working = argument(np.float32, len(channels))
    knots = argument(np.float32, *layout.alpha.shape, cdf.KNOTS)
    names = features_by_group(settings)
    sides = np.array([[channels.index(x) for x in pair] for pair in method.regions.values()]).T
    regions = np.eye(len(channels))[sides].sum(axis=0)

    working_pairs = op.mul(*(op.gather(working, integers(side)) for side in layout.ends))
    alpha_inputs = {"features": layout.alpha.of(features), "live": working_pairs, "cdf": knots}
    density, hz = layout.entropy.of(features), frequencies(layout.entropy.settings)
    entropy = mean_entropy(density, floats(_inside(hz, layout.entropy.settings.method.band_hz).T))
    shares = _log_shares(density, _inside(hz, *method.bands_hz.values()))
    spectra = relative_spectra(density, hz)
    loadings, tensor_tables = _tensor(layout.tensor, features, working)
    groups = {
        "alpha": inlined(alpha_head(layout.alpha.settings).content, ["scores"], alpha_inputs)[0],
        "entropy": _means(
            op.transpose(entropy), np.vstack([regions, regions.sum(axis=0)]), working
        ),
        "network": _network(layout.network, features, working, names["network"]),
        "tensor": loadings,
        "shares": _means(shares, regions, working),
        "asymmetry": _asymmetry(shares, sides, working),
        **_shape_of_spectrum(density, hz, working, settings),
    }
    values = op.concat([reshape(groups[name], len(names[name])) for name in names], axis=0)
    every = Combined().feature_names(settings)
    measures = op.gather(values, integers([every.index(name) for name in MEASURES.values()]))
    inputs = {"features": features, "live": working, "cdf": knots, **tensor_tables}
    return Summary(inputs, values, measures, {"maps": op.exp(shares), **spectra})


def _inside(hz: Floats, *bands_hz: tuple[float, float]) -> Floats:
    return np.array([(hz >= low) & (hz < high) for low, high in bands_hz], dtype=float)


def _means(x: Var, members: Floats, working: Var) -> Var:
    """Of ``(rows, channels)``, over each set of working channels. NaN if all are dead."""
    weights = op.mul(floats(members.T), reshape(working, -1, 1))
    return op.div(op.matmul(x, weights), sum_over(weights, 0))


def _log_shares(density: Var, bands: Floats) -> Var:
    """``(bands, channels)``. A mean of logs, which one loud window moves little."""
    power = op.max([op.matmul(density, floats(bands.T)), floats(_TINY)])
    logs = op.log(op.div(power, op.reduce_sum(power, integers([2]))))
    return op.transpose(op.reduce_mean(logs, axes=[0], keepdims=0))


def _asymmetry(shares: Var, sides: np.ndarray, working: Var) -> Var:
    """The size of the difference between the sides, whichever is the larger."""
    apart = op.abs(op.sub(*(op.gather(shares, integers(side), axis=1) for side in sides)))
    both = op.mul(*(op.gather(working, integers(side)) for side in sides))
    return _means(apart, np.ones((1, sides.shape[1])), both)


def _shape_of_spectrum(
    density: Var, hz: Floats, working: Var, settings: Settings
) -> dict[str, Var]:
    """Of the mean log spectrum: a line on log-log axes, and the centre of the peak above it."""
    logs = op.reduce_mean(op.log(op.max([density, floats(_TINY)])), axes=[0], keepdims=0)
    spectrum = op.div(op.matmul(working, logs), sum_over(working, 0))
    design = np.stack([np.log(np.maximum(hz, hz[1])), np.ones_like(hz)], axis=1)
    fit = np.linalg.pinv(design * _inside(hz, *settings.method.slope_hz).max(axis=0)[:, None])
    near = _inside(hz, settings.method.peak_hz)[0] > 0
    above = op.matmul(floats((np.eye(len(hz)) - design @ fit)[near]), spectrum)
    weights = op.softmax(op.mul(above, floats(2)))  # the squared ratio, so that the peak dominates
    return {
        "peak": op.matmul(floats(hz[None, near]), weights),
        "slope": op.matmul(floats(fit[:1]), spectrum),
    }


def _network(part: MethodColumns, features: Var, working: Var, wanted: list[str]) -> Var:
    graph = summary_graph(network_summary(part.settings)).content
    (values,) = inlined(graph, ["values"], {"features": part.of(features), "live": working})
    names = NetworkDynamics().feature_names(part.settings)
    return op.gather(values, integers([names.index(name) for name in wanted]))


def _tensor(part: MethodColumns, features: Var, working: Var) -> tuple[Var, dict[str, Var]]:
    """The physiological loadings, and the inputs for the factors' tables."""
    loadings = tensor_summary(part.settings)
    tables = {name: x for name, x in loadings.inputs.items() if name not in ("features", "live")}
    inputs = {"features": part.of(features), "live": working, **tables}
    (values,) = inlined(summary_graph(loadings).content, ["values"], inputs)
    factors = part.settings.method.physiological
    kept = [LOADINGS.index(f"{factor}-{tensor}") for tensor in TENSORS for factor in factors]
    return op.gather(values, integers(kept)), tables
