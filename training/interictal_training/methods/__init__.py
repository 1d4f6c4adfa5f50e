"""The training side of each method. A new method is one folder and one line here."""

from interictal_training.methods.alpha_normality.trainer import AlphaNormalityTrainer
from interictal_training.methods.base import TrainerWithStudy
from interictal_training.methods.combined.trainer import CombinedTrainer
from interictal_training.methods.network_dynamics.trainer import NetworkDynamicsTrainer
from interictal_training.methods.spectral_entropy.trainer import SpectralEntropyTrainer
from interictal_training.methods.tensor_factors.trainer import TensorFactorsTrainer

_ALL: tuple[TrainerWithStudy, ...] = (
    AlphaNormalityTrainer(),
    SpectralEntropyTrainer(),
    NetworkDynamicsTrainer(),
    TensorFactorsTrainer(),
    CombinedTrainer(),
)
TRAINERS = {trainer.name: trainer for trainer in _ALL}
