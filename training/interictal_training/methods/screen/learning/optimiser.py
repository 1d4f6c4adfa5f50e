"""How a step changes the weights.

A new network's convolutions take steps that are as long in every direction (the Muon optimiser,
Jordan et al. 2024). EEG is mostly slow waves, and so with Adam it takes much longer to learn from
the fast ones. All other weights, and all of a network that is only adjusted, follow Adam.
"""

import torch
from torch import Tensor, nn

_ADAM_IF_NEW, _ADAM_IF_FITTED, _ADAM_DECAY = 3e-3, 2e-4, 0.03
_EVEN_RATE, _EVEN_DECAY, _MOMENTUM = 0.012, 0.02, 0.95
_FEWEST_OUTPUTS = 16  # the last layer has fewer
_LARGEST_GRADIENT = 2.0


class Optimiser:
    def __init__(self, model: nn.Module, is_new: bool) -> None:
        self._all = list(model.parameters())
        self._even: list[tuple[nn.Parameter, Tensor]] = []  # each with its momentum
        others = []
        for weights in self._all:
            if is_new and weights.ndim == 4 and len(weights) >= _FEWEST_OUTPUTS:
                self._even.append((weights, torch.zeros_like(weights)))
            else:
                others.append(weights)
        self._adam_rate = _ADAM_IF_NEW if is_new else _ADAM_IF_FITTED
        self._adam = torch.optim.AdamW(others, weight_decay=_ADAM_DECAY, fused=True)

    def step(self, loss: Tensor, done: float) -> None:
        """`done` is the share of all steps. The pace rises at first, and later falls to nothing."""
        pace = min(done / 0.03, 1, (1 - done) / 0.7)
        for weights in self._all:
            weights.grad = None
        torch.autograd.backward(loss)
        nn.utils.clip_grad_norm_(self._all, _LARGEST_GRADIENT)
        self._adam.param_groups[0]["lr"] = pace * self._adam_rate
        self._adam.step()
        rate = pace * _EVEN_RATE
        with torch.no_grad():
            for weights, momentum in self._even:
                if weights.grad is not None:
                    momentum.lerp_(weights.grad, 1 - _MOMENTUM)
                    direction = _evened(weights.grad.lerp(momentum, _MOMENTUM).flatten(1))
                    weights.mul_(1 - rate * _EVEN_DECAY).sub_(rate * direction.view_as(weights))


def _evened(matrix: Tensor) -> Tensor:
    """With every singular value near 1, by five steps of the Newton-Schulz iteration."""
    matrix = matrix / (matrix.square().sum().sqrt() + 1e-7)
    for _ in range(5):
        square = matrix @ matrix.T
        matrix = 3.4445 * matrix + (2.0315 * square @ square - 4.775 * square) @ matrix
    return matrix
