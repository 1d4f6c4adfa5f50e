"""The whole graph: from microvolts, through the bundle's own two graphs, to the answer."""

from collections.abc import Mapping
from typing import get_args

import numpy as np
import onnx
import spox
from spox import Var

from interictal.background.classifier import CUTOFFS
from interictal.background.methods import BACKGROUND_METHODS
from interictal.background.result import Category
from interictal.background.standing import (
    AGE_SLOPES,
    AT_AGE_ZERO,
    REFERENCE,
    REFERENCE_AGES,
    TIE,
)
from interictal.bundle.contents import Bundle
from interictal.recording.electrodes import Wiring, kind_of
from interictal.recording.recording import describe_channels
from interictal.usable.eyes.ranking import eye_channels
from interictal_training.export.whole import arithmetic as ar
from interictal_training.export.whole.choice import Choice, ChooserGraph
from interictal_training.export.whole.isolation import isolated_signals
from interictal_training.export.whole.spans import Spans
from interictal_training.export.whole.windows import Amplifier, CutterGraph
from interictal_training.graphs.building import doubles, floats, integers, op, reshape

CATEGORIES: tuple[Category, ...] = get_args(Category)
STATUSES = ("ok", "too short", "too little clean EEG", "withheld")
OUTPUTS = ("score", "percentile", "seconds_used", "category", "status")


def answer(bundle: Bundle, amplifier: Amplifier, use: Var, age_years: Var) -> dict[str, Var]:
    """A refusal continues a sentence about the model."""
    preprocessing, signal = bundle.preprocessing, bundle.settings.signal
    wiring = Wiring(amplifier.labels)
    channels = describe_channels(amplifier.sfreq, amplifier.labels, "uV")
    cutter = preprocessing.cutter(preprocessing.montage(wiring, channels), channels)
    fewest = preprocessing.segments.min_windows

    samples = ar.length(amplifier.eeg_uv, 1)
    ratio = cutter.front_end.resampler(amplifier.sfreq).ratio
    outputs = ar.floor_divide(samples * ratio.numerator, ratio.denominator)
    spans = Spans.marked_by(use, samples)
    starts = spans.at_rate(amplifier.sfreq, signal.sfreq, outputs).window_starts(signal.window)

    def choose() -> Choice:
        names = cutter.montage.names
        isolated = isolated_signals(amplifier.eeg_uv, spans, amplifier.sfreq, wiring, names)
        chooser = ChooserGraph(preprocessing, CutterGraph(cutter, amplifier, isolated))
        eyes = eye_channels(wiring, channels, signal, preprocessing.quality)
        if preprocessing.segments.always_rank and eyes:
            return chooser.best_ranked(ar.after(starts, isolated), eyes, amplifier)
        return chooser.all_clean(ar.after(starts, isolated))

    def choose_and_score() -> list[Var]:
        choice = choose()
        return list(
            ar.only_if(
                ar.below(ar.length(choice.rows), fewest),
                lambda: _refusal("too little clean EEG"),
                lambda: _scored(bundle, choice, kind_of(wiring), age_years),
            )
        )

    too_short = ar.below(ar.length(starts), fewest)
    values = ar.only_if(too_short, lambda: _refusal("too short"), choose_and_score)
    return {name: reshape(value) for name, value in zip(OUTPUTS, values, strict=True)}


def _refusal(status: str) -> list[Var]:
    return [floats(np.nan), floats(np.nan), floats(0), _code(-1), _code(STATUSES.index(status))]


def _code(number: int) -> Var:
    return op.constant(value=np.array(number, dtype=np.int32))


def _scored(bundle: Bundle, choice: Choice, kind: str, age_years: Var) -> list[Var]:
    provenance, live = bundle.manifest.provenance, op.cast(choice.working, to=np.float32)

    def features_of(row: Var) -> list[Var]:
        window = op.unsqueeze(ar.take(choice.windows, row), integers([0]))
        outputs = _run(bundle.feature_graph.content, {"windows": window, "live": live})
        return [ar.take(outputs["features"], 0)]

    (features,) = ar.for_each(choice.rows, features_of)
    head = _run(bundle.head.content, {**bundle.tables, "features": features, "live": live})
    method = BACKGROUND_METHODS[bundle.manifest.method]
    names, headline = method.variants(bundle.settings, provenance.classes is not None)
    score = reshape(ar.as_double(ar.take(head["scores"], names.index(headline))))

    is_refused, is_withheld, category = ~ar.below(op.abs(score), np.inf), ar.flags(False), _code(-1)
    if provenance.classes:
        distance = reshape(ar.as_double(head["distance"]))
        is_withheld = ~op.less_or_equal(distance, doubles(bundle.tables["distance_limit"]))
        if provenance.classifies(kind):
            category = _category(score, *bundle.tables[CUTOFFS].tolist())
    percentile = doubles(np.nan)
    if provenance.ranks(kind):
        percentile = _percentile(score, _reference(bundle, names.index(headline), age_years))

    has_none = is_refused | is_withheld
    seconds = ar.as_double(ar.length(choice.rows)) * bundle.settings.signal.window_s
    status = op.where(is_withheld, _code(STATUSES.index("withheld")), _code(0))
    answers = [
        op.cast(op.where(has_none, doubles(np.nan), score), to=np.float32),
        op.cast(op.where(has_none, doubles(np.nan), percentile), to=np.float32),
        op.cast(op.where(is_refused, doubles(0), seconds), to=np.float32),
        op.where(has_none, _code(-1), category),
        op.where(is_refused, _code(STATUSES.index("too little clean EEG")), status),
    ]
    return [reshape(value) for value in answers]


def _run(graph: bytes, known: Mapping[str, Var | np.ndarray]) -> dict[str, Var]:
    """One of the bundle's graphs, as a part of this one. A table becomes a constant."""
    model = onnx.load_from_string(graph)
    inputs = {}
    for name in (entry.name for entry in model.graph.input):
        value = known[name]
        inputs[name] = value if isinstance(value, Var) else op.constant(value=value)
    return spox.inline(model)(**inputs)


def _category(score: Var, unlikely_up_to: float, likely_from: float) -> Var:
    unlikely, indeterminate, likely = map(_code, range(len(CATEGORIES)))
    not_unlikely = op.where(ar.below(score, likely_from), indeterminate, likely)
    return op.where(ar.above(score, unlikely_up_to), not_unlikely, unlikely)


def _reference(bundle: Bundle, variant: int, age_years: Var) -> Var:
    tables = bundle.tables
    reference = doubles(tables[REFERENCE][:, variant])
    if REFERENCE + AT_AGE_ZERO not in tables:
        return reference
    youngest, oldest = tables[REFERENCE_AGES].tolist()
    years = op.clip(op.floor(ar.as_double(age_years)), doubles(youngest), doubles(oldest))
    at_age = doubles(tables[REFERENCE + AT_AGE_ZERO][:, variant])
    at_age = at_age + years * float(tables[AGE_SLOPES][variant])
    return op.where(op.isnan(age_years), reference, at_age)


def _percentile(score: Var, reference: Var) -> Var:
    """Ties count half. A reference person without a score counts for nothing."""
    margin = op.abs(score) * TIE
    halves = ar.count(ar.below(reference, score - margin), 0)
    halves = halves + ar.count(op.less_or_equal(reference, score + margin), 0)
    people = ar.count(ar.below(op.abs(reference), np.inf), 0)
    return op.round(ar.as_double(halves) * 500 / ar.as_double(people)) / 10
