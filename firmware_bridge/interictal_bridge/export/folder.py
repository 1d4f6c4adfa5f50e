"""Write the folder: the library as it is, and a model's header and tables."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from interictal import atomic
from interictal.background.methods.alpha_normality import AlphaNormality
from interictal.background.scoring import Scorer
from interictal.bundle.contents import Bundle
from interictal.bundle.load import load_bundle
from interictal.bundle.manifest import CARD, sha256
from interictal.bundle.shipped import locate
from interictal.errors import InterictalError, RefusalError, UsageError, one_line
from interictal.frontend.fixed_point import COUNTS_PER_UV
from interictal.methods import ALL_METHODS
from interictal.usable.sharing import SharedWork
from interictal_bridge.export import alpha, expectation
from interictal_bridge.export.c_text import Definitions, string
from interictal_bridge.export.front_end import FrontEndTables

_LIBRARY = Path(__file__).parent.parent / "c"
_HASHES = "SHA256SUMS"
_SCORED = {AlphaNormality.name: alpha}
_MOST_INPUTS, _MOST_LABEL_BYTES = 128, 16  # so that the description fits one packet

# With GCC -O2 for a Cortex-M4: the library's code, and its states and deepest stack.
_CODE_BYTES, _STACK_BYTES = 8 << 10, 1 << 10


@dataclass(frozen=True)
class Exported:
    """`left_out` says why there is only a front end. The sizes are for a 32-bit processor."""

    model: str
    trained_on: str
    inputs: tuple[str, ...]
    left_out: str | None
    flash_bytes: int
    ram_bytes: int


def export(model: str, folder: Path, sfreq: float, labels: Sequence[str] | None) -> Exported:
    """`labels` are the amplifier's channels in order; by default, the model's electrodes."""
    bundle_folder = locate(model)
    bundle = load_bundle(bundle_folder, ALL_METHODS)
    labels = tuple(labels or bundle.settings.signal.electrodes)
    if (
        len(labels) > _MOST_INPUTS
        or max(len(x.encode(errors="replace")) for x in labels) > _MOST_LABEL_BYTES
    ):
        raise UsageError(
            f"--channels may have {_MOST_INPUTS} labels of {_MOST_LABEL_BYTES} characters"
        )
    _check_destination(folder)
    try:
        generated, exported = _generate(bundle, FrontEndTables(bundle, sfreq, labels))
    except (RefusalError, OverflowError) as error:
        raise RefusalError(f"{bundle.name} {error}") from error
    files = {path.name: path.read_bytes() for path in sorted(_LIBRARY.iterdir())}
    files |= {name: text.encode() for name, text in generated.items()}
    files["MODEL.md"] = (bundle_folder / CARD).read_bytes()
    files[_HASHES] = "".join(f"{sha256(files[name])}  {name}\n" for name in files).encode()
    with atomic.replacing_folder(folder) as new:
        for name, content in files.items():
            atomic.write_synced(new / name, content)
    return exported


def _check_destination(folder: Path) -> None:
    """An export may replace another, but nothing that somebody added or changed."""
    try:
        paths = sorted(folder.iterdir()) if folder.exists() else []
        listed = (folder / _HASHES).read_bytes() if folder / _HASHES in paths else b""
        for path in paths:
            line = f"{sha256(path.read_bytes())}  {path.name}\n" if path.is_file() else "?"
            if line.encode(errors="replace") not in listed and (
                path.name != _HASHES or b"  interictal_model.c\n" not in listed
            ):
                raise InterictalError(
                    f"{folder} holds {path.name}, which export-c did not write so; "
                    "choose an empty folder"
                )
    except OSError as error:
        raise InterictalError(f"cannot write {folder}: {one_line(error)}") from error


def _generate(bundle: Bundle, front_end: FrontEndTables) -> tuple[dict[str, str], Exported]:
    manifest = bundle.manifest
    signal, labels = manifest.settings.signal, front_end.labels
    source, test = Definitions(), expectation.simulated(front_end)
    source.structure("ii_front_end_tables", "ii_model_front_end", front_end.fields)
    _describe_stream(source, front_end)
    words, test_score = front_end.words, 0
    left_out: str | None = f"the C library does not compute {manifest.method}"
    if method := _SCORED.get(manifest.method):
        obstacle = method.obstacle(manifest.settings)
        left_out = obstacle and f"the C library cannot score with {obstacle}"
        if not left_out:
            fields, words = method.alpha_tables(front_end, bundle.tables)
            source.structure("ii_alpha_tables", "ii_model_alpha", fields)
            score = Scorer(bundle).score(test, "all", SharedWork()).result.score
            test_score = round((score or 0) * method.SCORE_ONE)  # 0 if C must refuse it too
    macros = {
        "NAME": string(manifest.name),
        "TRAINED_ON": string(bundle.trained_on),
        "HAS_SCORE": int(not left_out),
        "INPUTS": len(labels),
        "INPUT_LABELS": ", ".join(map(string, labels)),
        "RATE_CEILING": f"{math.ceil(front_end.sfreq)}u /* input samples a second, rounded up */",
        "CHANNELS": len(signal.channels),
        "CHANNEL_LABELS": ", ".join(map(string, signal.channels)),
        "CHANNEL_RATE": signal.sfreq,
        "FRONT_END_WORDS": front_end.words,
        **({} if left_out else {"ALPHA_WORDS": words}),
        "WORDS": f"{words} /* enough for any one of the above */",
        "TEST_SAMPLES": f"{test.runs[0].samples(front_end.sfreq)[1]}u",
        "TEST_CRC": f"{expectation.crc(front_end, test)}u",
        **({} if left_out else {"TEST_SCORE": f"{test_score}u"}),
    }
    defines = "".join(f"#define II_MODEL_{name} {value}\n" for name, value in macros.items())
    files = {
        "interictal_model.h": _HEADER.format(defines=defines),
        "interictal_model.c": "\n".join([_SOURCE, *source.parts]),
    }
    return files, Exported(
        model=bundle.name,
        trained_on=bundle.trained_on,
        inputs=labels,
        left_out=left_out,
        flash_bytes=source.table_bytes + _CODE_BYTES,
        ram_bytes=4 * words + _STACK_BYTES,
    )


def _describe_stream(source: Definitions, front_end: FrontEndTables) -> None:
    rate = Fraction(front_end.sfreq).limit_denominator(10_000)
    rows = "".join(f"    {{{string(label)}, 1, {COUNTS_PER_UV}}},\n" for label in front_end.labels)
    source.parts.append(f"static const ii_wire_channel ii_model_inputs[] = {{\n{rows}}};\n")
    fields = {
        "rate_numerator": rate.numerator,
        "rate_denominator": rate.denominator,
        "value_bytes": 4,
        "channel_count": len(front_end.labels),
        "channels": "ii_model_inputs",
    }
    source.structure("ii_wire_stream", "ii_model_stream", fields)


_SOURCE = '/* Written by `interictal export-c`. */\n#include "interictal_model.h"\n'
_HEADER = """\
/* Written by `interictal export-c`. MODEL.md has the model's data, credit and limits. */
#ifndef INTERICTAL_MODEL_H
#define INTERICTAL_MODEL_H

#include "interictal.h"

{defines}
#ifdef __cplusplus
extern "C" {{
#endif

extern const ii_front_end_tables ii_model_front_end;
extern const ii_wire_stream ii_model_stream; /* the inputs, as counts */
#if II_MODEL_HAS_SCORE
extern const ii_alpha_tables ii_model_alpha;
#endif

/* True if this build gives the runtime's results on simulated input. It overwrites the workspace,
 * which needs II_MODEL_WORDS. */
bool ii_self_test(int32_t *workspace, size_t words);

#ifdef __cplusplus
}}
#endif
#endif
"""
