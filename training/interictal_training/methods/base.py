"""What a background method gives to training: a trainer, with its paper's own analyses."""

from typing import Protocol

from interictal_training.fitting.trainer import Fitted, Trainer
from interictal_training.study.page import Section
from interictal_training.study.subjects import Study


class TrainerWithStudy(Trainer, Protocol):
    def study(self, study: Study, fitted: Fitted) -> list[Section]:
        """The paper's own analyses, beyond those that every method gets."""
