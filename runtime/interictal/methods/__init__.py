"""The runtime side of each method. A new method is one module and one line here."""

from interictal.errors import UsageError, listed
from interictal.methods.alpha_normality import AlphaNormality
from interictal.methods.base import Method
from interictal.methods.network_dynamics import NetworkDynamics
from interictal.methods.spectral_entropy import SpectralEntropy
from interictal.methods.tensor_factors import TensorFactors

_ALL: tuple[Method, ...] = (
    AlphaNormality(),
    SpectralEntropy(),
    NetworkDynamics(),
    TensorFactors(),
)
METHODS: dict[str, Method] = {method.name: method for method in _ALL}


def find_method(name: str) -> Method:
    if name not in METHODS:
        raise UsageError(f"there is no method {name!r}; choose {listed(METHODS, last='or')}")
    return METHODS[name]
