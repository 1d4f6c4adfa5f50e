"""The runtime side of each method. A new method is one module and one line here."""

from interictal.errors import UsageError, listed
from interictal.methods.alpha_normality import AlphaNormality
from interictal.methods.base import AnyMethod, Method
from interictal.methods.coherence_seizure import CoherenceSeizure
from interictal.methods.combined import Combined
from interictal.methods.network_dynamics import NetworkDynamics
from interictal.methods.spectral_entropy import SpectralEntropy
from interictal.methods.tensor_factors import TensorFactors

_ALL: tuple[Method, ...] = (
    AlphaNormality(),
    SpectralEntropy(),
    NetworkDynamics(),
    TensorFactors(),
    Combined(),
)
METHODS: dict[str, Method] = {method.name: method for method in _ALL}
DETECTORS: dict[str, AnyMethod] = {CoherenceSeizure.name: CoherenceSeizure()}
KNOWN: dict[str, AnyMethod] = {**METHODS, **DETECTORS}


def find_method(name: str) -> AnyMethod:
    if name not in KNOWN:
        raise UsageError(f"there is no method {name!r}; choose {listed(KNOWN, last='or')}")
    return KNOWN[name]
