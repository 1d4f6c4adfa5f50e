"""The network of ``../network.py`` in PyTorch, to be fitted."""

from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional

from interictal.screen.layout import RING
from interictal.screen.method import PATTERNS
from interictal_training.methods.screen.network import (
    COMPRESSION,
    LAYERS,
    PLACE_SHAPE,
    QUIET_UV,
    VIEWS,
    Weights,
)

_NOT_NORMALISED = ("waves", "usual", "page", "output")
_RARE = -3.0  # the logit that every output starts from


class Logits(NamedTuple):
    """Each is ``(pages, classes, cells)``."""

    patterns: Tensor  # no pattern, and then `PATTERNS`
    sides: Tensor  # both, left and right
    spikes: Tensor  # left and right, each on its own

    def rows(self) -> Tensor:
        """As the graph gives them."""
        shares = [self.patterns.softmax(1)[:, 1:], self.sides.softmax(1)[:, 1:]]
        return torch.cat([*shares, self.spikes.sigmoid()], 1).transpose(1, 2)


class Model(nn.Module):
    """A new one learns faster with batch normalisation, which `weights` folds into the layers."""

    def __init__(self, start: Weights | None) -> None:
        super().__init__()
        self.place = nn.Parameter(torch.zeros(PLACE_SHAPE))
        self._convolutions: dict[str, nn.Conv2d] = {}
        self._norms: dict[str, nn.BatchNorm2d] = {}
        for name, layer in LAYERS.items():
            is_normalised = start is None and name not in _NOT_NORMALISED
            self._convolutions[name] = nn.Conv2d(
                layer.inputs,
                layer.outputs,
                kernel_size=(layer.pairs, layer.taps),
                stride=(1, layer.stride),
                padding=(0, layer.padding),
                dilation=(1, layer.dilation),
                bias=not is_normalised,
            )
            if is_normalised:
                self._norms[name] = nn.BatchNorm2d(layer.outputs)
        self.parts = nn.ModuleList([*self._convolutions.values(), *self._norms.values()])
        self._start_from(start)
        self.to(memory_format=torch.channels_last)  # type: ignore[call-overload]

    def _start_from(self, start: Weights | None) -> None:
        if start is None:
            self._convolutions["output"].state_dict()["bias"].fill_(_RARE)
            return
        self.place.data = torch.tensor(start["place"])
        for name, convolution in self._convolutions.items():
            convolution.load_state_dict(
                {"weight": torch.tensor(start[name]), "bias": torch.tensor(start[f"{name} bias"])}
            )

    def forward(self, pairs_uv: Tensor) -> Logits:
        """From ``(pages, pairs, samples)``."""
        convolved, pages = self._convolved, len(pairs_uv)
        x = convolved("waves", _scaled(pairs_uv)).relu_()
        x = convolved("electrodes", x).add_(self.place).relu_()
        x = convolved("fields", x).relu_()
        x = x + convolved("complexes", x).relu_()

        quarters = functional.max_pool2d(x, (2, 1))
        x = convolved("side", torch.cat([quarters, functional.max_pool2d(quarters, (4, 1))], 2))
        x = x.relu_()
        other_side = x[torch.arange(2 * pages) ^ 1]
        usual = convolved("usual", x.mean(3, keepdim=True))
        x = nearby = (convolved("both sides", torch.cat([x, other_side], 1)) + usual).relu_()

        for name in LAYERS:
            if name.startswith("time"):
                x = x + convolved(name, x).relu_()
        page = convolved("page", torch.cat([x.mean(3, keepdim=True), x.amax(3, keepdim=True)], 1))
        x = (convolved("hidden", torch.cat([nearby, x], 1)) + page).relu_()
        outputs = functional.max_pool2d(convolved("output", x), (1, 2))
        by_side = outputs.reshape(pages, 2, outputs.shape[1], -1)

        count, zero_first = len(PATTERNS), (0, 0, 1, 0)
        return Logits(
            patterns=functional.pad(by_side[:, :, :count].amax(1), zero_first),
            sides=functional.pad(by_side[:, :, count], zero_first),
            spikes=by_side[:, :, count + 1],
        )

    def _convolved(self, name: str, x: Tensor) -> Tensor:
        x = self._convolutions[name](x)
        return self._norms[name](x) if name in self._norms else x

    def weights(self) -> Weights:
        """The model must be in evaluation mode."""
        tensors: dict[str, Tensor] = {"place": self.place}
        for name, convolution in self._convolutions.items():
            if name in self._norms:
                convolution = nn.utils.fuse_conv_bn_eval(convolution, self._norms[name])
            state = convolution.state_dict()
            tensors |= {name: state["weight"], f"{name} bias": state["bias"]}
        return {name: tensor.detach().numpy().copy() for name, tensor in tensors.items()}


def _scaled(pairs_uv: Tensor) -> Tensor:
    usual_uv = pairs_uv.abs().mean(2).topk(RING).values[:, -1, None, None]
    by_side = (pairs_uv / (usual_uv + QUIET_UV)).reshape(-1, RING, pairs_uv.shape[-1])
    x = torch.tensor(VIEWS, dtype=torch.float32) @ by_side
    compressed = torch.zeros_like(x)
    for limit, slope in COMPRESSION:
        compressed.add_(x.clamp(-limit, limit), alpha=slope)
    return compressed.reshape(len(x), 2, RING + 2, -1).contiguous(memory_format=torch.channels_last)
