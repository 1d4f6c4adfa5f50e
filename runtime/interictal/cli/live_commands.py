"""The commands that follow a recording in time: ``detect`` and ``stream``."""

import os
import signal
import sys
from contextlib import closing
from pathlib import Path
from typing import Annotated, Literal

import typer

from interictal.cli.app import Channels, Json, Report, Sfreq, Unit, app, read_options
from interictal.errors import BundleError, InterictalError, UsageError
from interictal.output.terminal.console import (
    busy,
    complain,
    show_json,
)


@app.command("detect")
def detect(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A recording.")],
    model: Annotated[str, typer.Option(metavar="NAME_OR_DIR")] = "coherence-seizure-1020",
    as_json: Json = False,
    tsv: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Also write SzCORE's table.")
    ] = None,
    report: Report = None,
    sfreq: Sfreq = None,
    unit: Unit = None,
    channels: Channels = None,
) -> None:
    """Look for temporal-lobe seizures in a recording."""
    from interictal.cli.destinations import check_destinations
    from interictal.methods import find_method
    from interictal.model import detect_with_trace, load_model
    from interictal.output.szcore import write_szcore
    from interictal.output.terminal import detection_view

    options, detector = read_options(sfreq, unit, channels), load_model(model)
    check_destinations([tsv, report], [file])
    if report:
        from interictal.output.report import page, refusal, seizures
    recording = None
    try:
        recording = options.read(file)
        with busy("Detecting"):
            trace = detect_with_trace(detector, recording) if report else None
            detection = trace.detection if trace else detector.detect(recording)
    except (UsageError, BundleError):
        raise
    except InterictalError as error:
        if as_json:
            nothing = {"seconds_evaluated": 0, "events": [], "warnings": [], "reason": str(error)}
            start = {"schema": 1, "recording": file, "model": detector.name}
            show_json({**start, "status": "refused", **nothing})
        if report:
            page.write(report, [refusal.refusal_chapter(file, recording, [str(error)])])
        raise InterictalError(f"{file}: {error}") from error
    if as_json:
        show_json({"schema": 1, "recording": file, "status": "ok", **detection.to_dict()})
    else:
        detection_view.report(file, detection, find_method(detector.method).meaning)
    if tsv:
        write_szcore(tsv, detection, recording)
    if report and trace:
        page.write(report, [seizures.seizure_chapter(file, recording, trace)])


@app.command("stream")
def stream(
    source: Annotated[
        str,
        typer.Argument(
            metavar="SOURCE",
            help="A file, - (standard input), wire:PORT, cyton:PORT, brainflow:BOARD or lsl:NAME.",
        ),
    ],
    model: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME_OR_DIR", help="Repeatable. Default: all that fit."),
    ] = None,
    realtime: Annotated[
        bool, typer.Option("--realtime", help="Replay at the file's pace.")
    ] = False,
    form: Annotated[
        Literal["float32", "float64", "int16", "int32", "text"],
        typer.Option("--format", help="Of standard input: little-endian frames, or lines."),
    ] = "float32",
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Repeatable. A setting of the device."),
    ] = None,
    sfreq: Sfreq = None,
    unit: Unit = None,
    channels: Channels = None,
) -> None:
    """Score samples as they arrive, and print JSON Lines."""
    from interictal.assessment.model_set import ModelSet
    from interictal.recording.electrodes import Wiring
    from interictal.stream.session import LiveSession
    from interictal.stream.sources import open_source

    options, models = read_options(sfreq, unit, channels), ModelSet(model or [], live=True)
    if wrong := [text for text in settings or () if "=" not in text]:
        raise UsageError(f"--set takes KEY=VALUE, not {wrong[0]!r}")
    pairs = dict(text.split("=", 1) for text in settings or ())
    try:
        with closing(open_source(source, options, pairs, form, realtime)) as live:
            session = LiveSession(live, models.models_for(Wiring(live.channels)))
            for reason in (*session.skipped, *(f"warning: {text}" for text in live.warnings)):
                complain(f"{source}: {reason}")
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, lambda *_: session.stop.set())
            for line in session.lines():
                show_json(line)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # the reader has left
    except InterictalError as error:
        raise type(error)(f"{source}: {error}") from error
