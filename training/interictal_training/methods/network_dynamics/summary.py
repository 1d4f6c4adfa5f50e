"""From the metrics over time to 39 features a metric: three reductions, by 13 statistics."""

import numpy as np
from spox import Var

from interictal.background.methods.network_dynamics import (
    MEASURES,
    QUANTILES,
    NetworkDynamics,
    metric_names,
)
from interictal.bundle.settings import Settings
from interictal_training.fitting.summary import Summary
from interictal_training.graphs import algebra
from interictal_training.graphs.building import (
    argument,
    floats,
    integers,
    op,
    reshape,
    stack,
    sum_over,
)


def summary(settings: Settings) -> Summary:
    size, metrics = len(settings.signal.channels), len(metric_names(settings))
    features = argument(np.float32, "windows", metrics, size, 1 + size)
    working = argument(np.float32, size)

    # Myers et al. 2023, "Dimensionality Reduction": the time mean, PC1 and PC2 of each metric.
    pooled = op.reduce_mean(op.cast(features, to=np.float64), axes=[0], keepdims=0)
    means = op.gather(pooled, integers([0]), axis=2)

    # These are products averaged over time, not summed, so the scores do not grow with duration.
    products = op.gather(pooled, integers(range(1, 1 + size)), axis=2)
    first = algebra.leading_component(products, size)
    left = op.sub(products, op.matmul(first, op.transpose(first, perm=[0, 2, 1])))
    reduced = stack([means, first, algebra.leading_component(left, size)], 1)
    rows = op.cast(reshape(reduced, -1, size), to=np.float32)

    # "Lobe and Channel Feature-Categories": statistics over all channels, and over each lobe.
    columns = _quantiles(rows, working)
    for members in (settings.signal.channels, *settings.method.lobes.values()):
        columns += _mean_and_sd(
            rows, op.mul(working, floats(np.isin(settings.signal.channels, members)))
        )
    # A component's mean over all channels is zero; do not let rounding pass for a feature.
    real = np.ones((metrics, 3, len(columns)))
    real[:, 1:, len(QUANTILES)] = 0
    values = op.mul(reshape(stack(columns, 1), -1), floats(real.ravel()))

    names = NetworkDynamics().feature_names(settings)
    measures = op.gather(values, integers([names.index(name) for name in MEASURES.values()]))
    maps = op.cast(reshape(means, metrics, size), to=np.float32)
    return Summary({"features": features, "live": working}, values, measures, {"maps": maps})


def _quantiles(rows: Var, working: Var) -> list[Var]:
    """Over the working channels, interpolated linearly."""
    kept = op.compress(rows, op.cast(working, to=np.bool_), axis=1)
    count = sum_over(working, 0)
    ascending, _ = op.top_k(kept, reshape(op.cast(count, to=np.int64), 1), axis=1, largest=0)
    places = op.range(floats(0), count, floats(1))
    quantiles = []
    for share in QUANTILES:
        apart = op.abs(op.sub(places, op.mul(op.sub(count, floats(1)), floats(share))))
        quantiles.append(sum_over(op.mul(ascending, op.relu(op.sub(floats(1), apart))), 1))
    return quantiles


def _mean_and_sd(rows: Var, members: Var) -> list[Var]:
    """NaN if every member is dead."""
    weights = op.div(members, sum_over(members, 0))
    mean = sum_over(op.mul(rows, weights), 1)
    deviations = op.sub(rows, reshape(mean, -1, 1))
    return [mean, op.sqrt(sum_over(op.mul(op.mul(deviations, deviations), weights), 1))]
