"""The training side of each method. A new method is one module and one line here."""

from interictal_training.methods.alpha_normality import AlphaNormalityTrainer
from interictal_training.methods.base import Trainer

TRAINERS: dict[str, Trainer] = {trainer.name: trainer for trainer in (AlphaNormalityTrainer(),)}
