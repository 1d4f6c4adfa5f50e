"""Write the folder: the library as it is, and a model's header and tables."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from interictal import atomic
from interictal.background.methods.alpha_normality import AlphaNormality
from interictal.bundle.contents import Bundle
from interictal.bundle.load import load_bundle
from interictal.bundle.manifest import CARD, sha256
from interictal.bundle.shipped import locate
from interictal.errors import InterictalError, RefusalError, UsageError, one_line
from interictal.frontend.fixed_point import COUNTS_PER_UV
from interictal.methods import ALL_METHODS
from interictal.seizures import DETECTORS
from interictal_bridge.export import alpha, detector, expectation
from interictal_bridge.export.c_text import Definitions, single, string
from interictal_bridge.export.front_end import FrontEndTables
from interictal_bridge.export.header import header

_LIBRARY = Path(__file__).parent.parent / "c"
_HASHES = "SHA256SUMS"
_MOST_INPUTS, _MOST_LABEL_BYTES = 128, 16  # so that the description fits one packet

# With GCC -O2 for a Cortex-M4: the library's code, and its states and deepest stack.
_CODE_BYTES, _STACK_BYTES = 12 << 10, 1 << 10


@dataclass(frozen=True)
class Exported:
    """`left_out` says why there is only a front end. The sizes are for a 32-bit processor."""

    model: str
    trained_on: str
    inputs: tuple[str, ...]
    left_out: str | None
    has_detector: bool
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
    if not exported.has_detector:
        files = {name: text for name, text in files.items() if not name.startswith("detector")}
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

    left_out = _why_only_front_end(bundle)
    has_score = not left_out and manifest.method == AlphaNormality.name
    has_detector = not left_out and not has_score
    words, of_method = front_end.words, dict[str, object]()
    if has_score:
        fields, words = alpha.alpha_tables(front_end, bundle.tables)
        source.structure("ii_alpha_tables", "ii_model_alpha", fields)
        test_score = round((expectation.alpha_score(front_end, test) or 0) * alpha.SCORE_ONE)
        of_method = {"ALPHA_WORDS": words, "TEST_SCORE": f"{test_score}u"}
    elif has_detector:
        fields, words = detector.detector_tables(front_end)
        source.structure("ii_detector_tables", "ii_model_detector", fields)
        log_odds, leftness = detector.last_window(front_end, test)
        of_method = {
            "DETECTOR_WORDS": words,
            "TEST_LOG_ODDS": f"({single(log_odds)})",
            "TEST_LEFTNESS": f"({single(leftness)})",
        }
    macros = {
        "NAME": string(manifest.name),
        "TRAINED_ON": string(bundle.trained_on),
        "HAS_SCORE": int(has_score),
        "HAS_DETECTOR": int(has_detector),
        "INPUTS": len(labels),
        "INPUT_LABELS": ", ".join(map(string, labels)),
        "RATE_CEILING": f"{math.ceil(front_end.sfreq)}u /* input samples a second, rounded up */",
        "CHANNELS": len(signal.channels),
        "CHANNEL_LABELS": ", ".join(map(string, signal.channels)),
        "CHANNEL_RATE": signal.sfreq,
        "WORDS": f"{words} /* enough for any one workspace */",
        "FRONT_END_WORDS": front_end.words,
        **of_method,
        "TEST_SAMPLES": f"{test.runs[0].samples(front_end.sfreq)[1]}u",
        "TEST_CRC": f"{expectation.crc(front_end, test)}u",
    }
    files = {
        "interictal_model.h": header(macros),
        "interictal_model.c": "\n".join([_SOURCE, *source.parts]),
    }
    return files, Exported(
        model=bundle.name,
        trained_on=bundle.trained_on,
        inputs=labels,
        left_out=left_out,
        has_detector=has_detector,
        flash_bytes=source.table_bytes + _CODE_BYTES + (detector.CODE_BYTES if has_detector else 0),
        ram_bytes=4 * words + _STACK_BYTES + (detector.STATE_BYTES if has_detector else 0),
    )


def _why_only_front_end(bundle: Bundle) -> str | None:
    method = bundle.manifest.method
    if method == AlphaNormality.name:
        obstacle = alpha.obstacle(bundle.settings)
        return obstacle and f"the C library cannot score with {obstacle}"
    if method in DETECTORS:
        obstacle = detector.obstacle(bundle.settings)
        return obstacle and f"the C library cannot detect with {obstacle}"
    return f"the C library does not compute {method}"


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
