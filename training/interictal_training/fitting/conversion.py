"""A fitted scikit-learn classifier as a part of a graph, by skl2onnx."""

import warnings
from collections.abc import Collection
from contextlib import suppress
from typing import Any

import numpy as np
import onnx
import spox
from onnx.utils import Extractor
from skl2onnx import to_onnx
from sklearn.svm import SVC, NuSVC
from spox import Var

from interictal.errors import InterictalError, one_line
from interictal_training.graphs.building import reshape

_AVOIDABLE = {"LinearClassifier", "Scaler", "Normalizer"}  # of ONNX's domain for machine learning
_STANDARD_DOMAINS = {"": 17, "ai.onnx.ml": 3}


def converted(estimator: Any, features: int) -> onnx.ModelProto:
    """From a row to the estimator's answer for it. It keeps to the default domain if it can."""
    try:
        with suppress(RuntimeError):
            return _converted(estimator, features, _AVOIDABLE)
        return _converted(estimator, features, ())
    except Exception as error:  # skl2onnx's errors share no base class
        raise InterictalError(
            f"skl2onnx cannot convert the classifier: {one_line(error)}"
        ) from error


def _converted(estimator: Any, features: int, avoided: Collection[str]) -> onnx.ModelProto:
    gives_a_dict = hasattr(estimator, "predict_proba") or isinstance(estimator, SVC | NuSVC)
    with warnings.catch_warnings(action="ignore"):
        model = to_onnx(
            estimator,
            np.zeros((1, features), dtype=np.float32),
            target_opset=_STANDARD_DOMAINS,
            options={id(estimator): {"zipmap": False}} if gives_a_dict else None,
            black_op=set(avoided),
        )
        model = Extractor(model).extract_model(["X"], [model.graph.output[-1].name])  # no label
    used = {"", *(node.domain for node in model.graph.node)}
    if not used <= _STANDARD_DOMAINS.keys():
        raise ValueError("it needs operators that are not standard")
    kept = {opset.domain: opset for opset in model.opset_import if opset.domain in used}
    del model.opset_import[:]
    model.opset_import.extend(kept.values())
    return model


def inline_classifier(model: onnx.ModelProto, x: Var) -> Var:
    with warnings.catch_warnings(action="ignore"):
        (answers,) = spox.inline(model)(reshape(x, 1, -1)).values()
    return answers
