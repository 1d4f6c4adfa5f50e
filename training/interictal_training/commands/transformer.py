"""A model's features as a step of a scikit-learn pipeline."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, TransformerMixin

from interictal.errors import UsageError
from interictal.model import Model
from interictal.recording import Recording
from interictal.recording.arrays import Floats
from interictal_training.cohort import CohortEntry
from interictal_training.commands.functions import LOG, Place, loaded
from interictal_training.commands.options import workers_for
from interictal_training.frozen.features import feature_names, feature_rows, lone_entry


class Features(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """From paths, Recordings or MNE Raws to a frozen model's named features. It learns nothing.

    A refused recording is a row of NaN, and its reason is logged. So is a feature of a dead
    channel. Put an imputer after it, or leave such recordings out beforehand with `features`.
    """

    def __init__(
        self,
        model: Model | Place,
        *,
        waking_only: bool = False,
        jobs: int | None = 1,
        cache: bool = True,
        scheduler: str | None = None,
    ) -> None:
        self.model = model
        self.waking_only = waking_only
        self.jobs = jobs
        self.cache = cache
        self.scheduler = scheduler

    def fit(self, X: Any, y: Any = None) -> "Features":
        return self

    def transform(self, X: Any) -> Floats:
        """``(recordings, features)``. A DataFrame needs the column ``recording``, or only one."""
        model, workers = loaded(self.model), workers_for(self.jobs, self.cache, self.scheduler)
        entries = [_entry(item, number) for number, item in enumerate(_items(X))]
        names, values = feature_names(model), []
        for row in feature_rows(model, entries, workers, self.waking_only):
            if row["status"] != "ok":
                LOG.warning("%s: refused: %s", row["recording"], row["reason"])
            values.append([row[name] for name in names])
        return np.array(values, dtype=float).reshape(len(entries), len(names))

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        return np.array(feature_names(loaded(self.model)), dtype=object)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.requires_fit = False
        return tags


def _items(given: Any) -> list[Any]:
    if isinstance(given, pd.DataFrame) and "recording" in given:
        given = given["recording"]
    if isinstance(given, pd.DataFrame | np.ndarray) and given.shape[1:] == (1,):
        given = np.asarray(given)[:, 0]
    if isinstance(given, str | os.PathLike | Recording | pd.DataFrame) or hasattr(
        given, "get_data"
    ):
        raise UsageError("Features takes a list of recordings, or a column of them")
    return list(given)


def _entry(item: Any, number: int) -> CohortEntry:
    if isinstance(item, str | os.PathLike):
        return lone_entry(Path(item))
    if not isinstance(item, Recording) and not hasattr(item, "get_data"):
        raise UsageError(
            f"Features takes paths, Recordings and MNE Raws, not {type(item).__name__}"
        )
    recording = item if isinstance(item, Recording) else Recording.from_mne(item)
    return lone_entry(Path(f"recording {number}"), recording)
