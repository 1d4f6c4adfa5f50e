"""Fit the network to pages that are made as it learns, and let it learn from its own mistakes."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import torch
from numpy.lib.stride_tricks import sliding_window_view
from torch import Tensor
from torch.nn import functional
from torch.utils.data import DataLoader, Dataset

from interictal.bundle.graphs import Graph
from interictal.errors import InterictalError
from interictal.screen.layout import pair_weights
from interictal.screen.method import PAGE_S, PATTERNS, SFREQ, SPIKES, STEP_S
from interictal_training.fitting.averaging import evenly_spaced
from interictal_training.graphs.building import argument, serialise
from interictal_training.methods.screen.learning.labels import UNKNOWN_SIDE
from interictal_training.methods.screen.learning.model import Logits, Model
from interictal_training.methods.screen.learning.optimiser import Optimiser
from interictal_training.methods.screen.learning.pages import Moment, PageSource
from interictal_training.methods.screen.network import Weights, rows

PAGES_A_STEP = 16
_ROUNDS = 5  # false finds are mined between them
_MISTAKEN_SHARE = 0.05  # of the real pages, in each round
_MOST_MINED = 200  # excerpts in each round
_SIDE_WEIGHT, _SPIKE_WEIGHT, _MARKED_SPIKE_WEIGHT = 0.4, 12.0, 0.3
_LABELS = ("right", "sides", "spikes", "spike_weights", "marked_spike")


class _Batches(Dataset[dict[str, Tensor]]):
    """A step's pages follow from the seed and the step alone, whichever process makes them."""

    def __init__(self, source: PageSource, seed: int) -> None:
        self._source, self._seed = source, seed

    def __getitem__(self, step: int) -> dict[str, Tensor]:
        rng = np.random.default_rng([self._seed, step])
        pages = [self._source.page(rng) for _ in range(PAGES_A_STEP)]
        arrays = {name: [getattr(labels, name) for _, labels in pages] for name in _LABELS}
        arrays["pairs_uv"] = [pairs_uv for pairs_uv, _ in pages]
        return {name: torch.from_numpy(np.stack(values)) for name, values in arrays.items()}


def fit(
    source: PageSource,
    start: Weights | None,
    steps: int,
    seed: int,
    with_a_helper: bool = False,
    progress: Callable[[Sequence[int]], Iterable[int]] = iter,
) -> Weights:
    """A helper is a second process, which makes the pages. The result is the same without."""
    with _one_thread(), torch.random.fork_rng():
        torch.manual_seed(seed)
        model = Model(start)
        optimiser = Optimiser(model, is_new=start is None)
        batches = _batches(model, source, steps, seed, with_a_helper)
        for step, batch in zip(progress(range(steps)), batches, strict=True):
            optimiser.step(_loss(model.train()(batch["pairs_uv"]), batch), (step + 0.5) / steps)
        return _exported(model.eval(), _Batches(source, seed)[steps]["pairs_uv"])


def _exported(model: Model, pairs_uv: Tensor) -> Weights:
    """Its weights, if the graph then gives what the model does for these pages."""
    weights, pages = model.weights(), argument(np.float32, *pairs_uv.shape)
    graph = Graph(serialise({"pages": pages}, {"rows": rows(pages, weights)}), "the network")
    with torch.no_grad():
        fitted = model(pairs_uv).rows().numpy()
    if not np.allclose(graph.run({"pages": pairs_uv.numpy()})["rows"], fitted, atol=1e-3):
        raise InterictalError("the export failed: the graph disagrees with the fitted network")
    return weights


@contextmanager
def _one_thread() -> Iterator[None]:
    """With more, the order of the sums, and so the result, would follow the number of cores."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(threads)


def _batches(
    model: Model, source: PageSource, steps: int, seed: int, with_a_helper: bool
) -> Iterator[dict[str, Tensor]]:
    for number, of_round in enumerate(np.array_split(np.arange(steps), _ROUNDS)):
        if number > 0 and len(of_round):
            source.mistaken += false_finds(model, source)
        yield from DataLoader(
            _Batches(source, seed), None, sampler=of_round.tolist(), num_workers=int(with_a_helper)
        )


def _loss(logits: Logits, batch: dict[str, Tensor]) -> Tensor:
    log_shares = logits.patterns.log_softmax(1) + batch["right"].clamp(min=1e-12).log()
    patterns = -log_shares.logsumexp(1).mean()
    sides = functional.cross_entropy(
        logits.sides, batch["sides"], ignore_index=UNKNOWN_SIDE, reduction="none"
    )
    spikes = functional.binary_cross_entropy_with_logits(
        logits.spikes, batch["spikes"], batch["spike_weights"]
    )
    # A marked spike is found if any of the cells of its mark has it.
    marked = batch["marked_spike"].flatten(1)
    best = logits.spikes.flatten(1).masked_fill(~marked, -1e4).amax(1)
    missed = functional.softplus(-best) * marked.any(1)
    weighted = _SIDE_WEIGHT * sides.mean() + _MARKED_SPIKE_WEIGHT * missed.mean()
    return patterns + _SPIKE_WEIGHT * spikes + weighted


def false_finds(model: Model, source: PageSource) -> list[Moment]:
    """The unmarked real pages on which the network comes nearest to finding something."""
    moments: list[Moment] = []
    scores = []
    for excerpt in evenly_spaced([e for e in source.excerpts if not e.marks], _MOST_MINED):
        pairs_uv = (pair_weights() @ excerpt.uv).astype(np.float32)
        pages = sliding_window_view(pairs_uv, PAGE_S * SFREQ, axis=1)[:, :: STEP_S * SFREQ]
        with torch.no_grad():
            said = model.eval()(torch.tensor(pages.swapaxes(0, 1))).rows().numpy()
        # What nobody read is only known to hold no seizure.
        wrong = said[..., : len(PATTERNS) if excerpt.is_quiet else 2].sum(axis=2).mean(axis=1)
        if excerpt.is_quiet:
            wrong = np.maximum(wrong, said[..., SPIKES].max(axis=(1, 2)))
        scores += wrong.tolist()
        moments += [(excerpt, PAGE_S / 2 + STEP_S * page) for page in range(len(wrong))]
    worst_first = np.argsort(scores, kind="stable")[::-1]
    return [moments[index] for index in worst_first[: round(_MISTAKEN_SHARE * len(moments))]]
