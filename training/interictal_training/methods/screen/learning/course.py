"""From a cohort's training people to a network's weights."""

import os
from collections.abc import Sequence

from interictal.errors import InterictalError
from interictal.extras import require
from interictal.output.terminal.console import progress
from interictal.usable.preprocessing import Preprocessing
from interictal_training.methods.screen.learning.excerpts import Excerpt, excerpts_of
from interictal_training.methods.screen.learning.pages import PageSource
from interictal_training.methods.screen.learning.people import MarkedEntry
from interictal_training.methods.screen.network import Weights

_MOST_EXCERPTS = 2000  # about two gigabytes


def require_pytorch() -> None:
    require("torch", "learn", "fitting the screen's network")


def learn(
    entries: Sequence[MarkedEntry],
    preprocessing: Preprocessing,
    start: Weights | None,
    *,
    steps: int,
    seed: int,
    jobs: int | None,
) -> Weights:
    """With more than one job, a second process makes the pages."""
    from interictal_training.methods.screen.learning.fit import fit  # it imports PyTorch

    source = PageSource(_excerpts(entries, preprocessing), preprocessing.coefficients)
    return fit(
        source,
        start,
        steps,
        seed,
        with_a_helper=(jobs or os.cpu_count() or 1) > 1,
        progress=lambda numbers: progress(numbers, "Learning"),
    )


def _excerpts(entries: Sequence[MarkedEntry], preprocessing: Preprocessing) -> list[Excerpt]:
    excerpts: list[Excerpt] = []
    most = max(_MOST_EXCERPTS // max(len(entries), 1), 1)
    for item in progress(entries, "Reading"):
        try:
            excerpts += excerpts_of(item, preprocessing, most)
        except InterictalError:  # measuring the cohort says why
            continue
    if not excerpts:
        raise InterictalError(
            "no recording of the training's people has ten seconds of EEG on both sides"
        )
    return excerpts
