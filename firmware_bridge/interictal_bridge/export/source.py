"""Write ``interictal_model.h`` and ``.c`` for models that share one list of inputs."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction

from interictal.background.methods.alpha_normality import AlphaNormality
from interictal.bundle.contents import Bundle
from interictal.errors import RefusalError, UsageError
from interictal.frontend.fixed_point import COUNTS_PER_UV
from interictal.recording import Recording
from interictal.screen.method import Screen
from interictal.seizures import DETECTORS
from interictal_bridge.export import alpha, detector, expectation
from interictal_bridge.export.c_text import Definitions, string
from interictal_bridge.export.front_end import FrontEndTables
from interictal_bridge.export.header import header
from interictal_bridge.export.screen import tables as screen
from interictal_bridge.export.whole import Role, Whole

# For each method that the library computes: what can prevent that, and how its tables are made.
_COMPUTED = {
    AlphaNormality.name: (alpha.obstacle, alpha.whole),
    Screen.name: (screen.obstacle, screen.whole),
    **dict.fromkeys(DETECTORS, (detector.obstacle, detector.whole)),
}

# With GCC -O2 for a Cortex-M4: the library's code, and its states and deepest stack.
_CODE_BYTES, _STACK_BYTES = 12 << 10, 1 << 10


@dataclass(frozen=True)
class ExportedModel:
    """Without a `role` there is only its front end, and `left_out` says why."""

    name: str
    trained_on: str
    role: Role | None
    left_out: str | None


@dataclass(frozen=True)
class Exported:
    """The sizes are for a 32-bit processor that runs all the models at once."""

    models: tuple[ExportedModel, ...]
    inputs: tuple[str, ...]
    flash_bytes: int
    ram_bytes: int

    def has(self, role: Role) -> bool:
        return any(model.role == role for model in self.models)


def generate(
    bundles: Sequence[Bundle], sfreq: float, labels: tuple[str, ...]
) -> tuple[dict[str, str], Exported]:
    """The two files by name, and what is in them."""
    front_ends = []
    for bundle in bundles:
        with _refusing_for(bundle):
            front_ends.append(FrontEndTables(bundle, sfreq, labels))
    test, source = expectation.simulated(front_ends), Definitions()
    _define_front_ends(source, front_ends)
    _define_stream(source, sfreq, labels)

    models: list[ExportedModel] = []
    wholes: list[Whole] = []
    ram_bytes = _STACK_BYTES
    for front_end in front_ends:
        bundle, whole = front_end.bundle, None
        with _refusing_for(bundle):
            if not (left_out := _why_only_front_end(bundle)):
                whole = _COMPUTED[bundle.manifest.method][1](front_end, test)
                _check_role_is_free(bundle, whole.role, models)
                _define_whole(source, whole, front_ends)
                wholes.append(whole)
        role = whole.role if whole else None
        models.append(ExportedModel(bundle.name, bundle.trained_on, role, left_out))
        ram_bytes += 4 * whole.words + whole.state_bytes if whole else 4 * front_end.words

    files = {
        "interictal_model.h": header(_macros(front_ends, wholes, test)),
        "interictal_model.c": "\n".join([_OPENING, *source.parts]),
    }
    flash_bytes = source.table_bytes + _CODE_BYTES + sum(whole.code_bytes for whole in wholes)
    return files, Exported(tuple(models), labels, flash_bytes, ram_bytes)


@contextmanager
def _refusing_for(bundle: Bundle) -> Iterator[None]:
    try:
        yield
    except (RefusalError, OverflowError) as error:
        raise RefusalError(f"{bundle.name} {error}") from error


def _why_only_front_end(bundle: Bundle) -> str | None:
    method = bundle.manifest.method
    if method not in _COMPUTED:
        return f"the C library does not compute {method}"
    obstacle = _COMPUTED[method][0](bundle)
    return obstacle and f"the C library cannot work with {obstacle}"


def _check_role_is_free(bundle: Bundle, role: Role, earlier: Sequence[ExportedModel]) -> None:
    for model in earlier:
        if model.role == role:
            raise UsageError(
                f"one library has room for one {role} model, so choose between {model.name} and "
                f"{bundle.name}"
            )


def _front_end_name(number: int) -> str:
    return f"ii_model_front_end_{number + 1}" if number else "ii_model_front_end"


def _define_front_ends(source: Definitions, front_ends: Sequence[FrontEndTables]) -> None:
    names = [_front_end_name(number) for number in range(len(front_ends))]
    for name, front_end in zip(names, front_ends, strict=True):
        source.structure("ii_front_end_tables", name, front_end.fields)
    listed = ", ".join(f"&{name}" for name in names)
    source.parts.append(f"const ii_front_end_tables *const ii_model_front_ends[] = {{{listed}}};\n")


def _define_whole(source: Definitions, whole: Whole, front_ends: Sequence[FrontEndTables]) -> None:
    if whole.front_end in front_ends:
        front_end = _front_end_name(front_ends.index(whole.front_end))
    else:
        front_end = f"ii_model_{whole.role}_front_end"
        source.structure("ii_front_end_tables", front_end, whole.front_end.fields)
    fields = {"front_end": f"&{front_end}", **whole.fields}
    source.structure(f"ii_{whole.role}_tables", f"ii_model_{whole.role}", fields)


def _define_stream(source: Definitions, sfreq: float, labels: Sequence[str]) -> None:
    rate = Fraction(sfreq).limit_denominator(10_000)
    rows = "".join(f"    {{{string(label)}, 1, {COUNTS_PER_UV}}},\n" for label in labels)
    source.parts.append(f"static const ii_wire_channel ii_model_inputs[] = {{\n{rows}}};\n")
    fields = {
        "rate_numerator": rate.numerator,
        "rate_denominator": rate.denominator,
        "value_bytes": 4,
        "channel_count": len(labels),
        "channels": "ii_model_inputs",
    }
    source.structure("ii_wire_stream", "ii_model_stream", fields)


def _macros(
    front_ends: Sequence[FrontEndTables], wholes: Sequence[Whole], test: Recording
) -> dict[str, object]:
    first, bundles = front_ends[0], [front_end.bundle for front_end in front_ends]
    signal, roles = first.bundle.settings.signal, {whole.role for whole in wholes}
    trained_on = "; ".join(f"{bundle.name}: {bundle.trained_on}" for bundle in bundles)
    front_end_words = max(front_end.words for front_end in front_ends)
    words = max([front_end_words, *(whole.words for whole in wholes)])
    crcs = [f"{expectation.crc(front_end, test)}u" for front_end in front_ends]
    macros: dict[str, object] = {
        "NAME": string(", ".join(bundle.manifest.name for bundle in bundles)),
        "TRAINED_ON": string(trained_on if len(bundles) > 1 else first.bundle.trained_on),
        "COUNT": f"{len(bundles)} /* of the models */",
        "HAS_SCORE": int("alpha" in roles),
        "HAS_DETECTOR": int("detector" in roles),
        "HAS_SCREEN": int("screen" in roles),
        "INPUTS": len(first.labels),
        "INPUT_LABELS": ", ".join(map(string, first.labels)),
        "RATE_CEILING": f"{math.ceil(first.sfreq)}u /* input samples a second, rounded up */",
        "CHANNELS": f"{len(signal.channels)} /* these three are of the first model */",
        "CHANNEL_LABELS": ", ".join(map(string, signal.channels)),
        "CHANNEL_RATE": signal.sfreq,
        "MOST_CHANNELS": max(front_end.montage.outputs for front_end in front_ends),
        "WORDS": f"{words} /* enough for any one workspace */",
        "FRONT_END_WORDS": front_end_words,
        **{f"{whole.role.upper()}_WORDS": whole.words for whole in wholes},
        "TEST_SAMPLES": f"{test.runs[0].samples(first.sfreq)[1]}u",
        "TEST_CRC": crcs[0],
        "TEST_CRCS": ", ".join(["II_MODEL_TEST_CRC", *crcs[1:]]),
    }
    for whole in wholes:
        macros |= whole.macros
    return macros


_OPENING = '/* Written by `interictal export-c`. */\n#include "interictal_model.h"\n'
