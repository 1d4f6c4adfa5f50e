"""The runtime side of each background method. A new one is one module and one line here."""

from interictal.background.methods.base import BackgroundMethod
from interictal.bundle.method import MethodRegistry

BACKGROUND_METHODS = MethodRegistry[BackgroundMethod](
    {
        "alpha-normality": f"{__name__}.alpha_normality.AlphaNormality",
        "spectral-entropy": f"{__name__}.spectral_entropy.SpectralEntropy",
        "network-dynamics": f"{__name__}.network_dynamics.NetworkDynamics",
        "tensor-factors": f"{__name__}.tensor_factors.TensorFactors",
        "combined": f"{__name__}.combined.Combined",
    }
)
