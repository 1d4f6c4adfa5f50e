"""The commands that follow a recording in time: ``detect`` and ``stream``."""

import atexit
import os
import signal
from contextlib import closing
from pathlib import Path
from typing import Annotated, Literal

import typer

from interictal.cli.app import (
    Age,
    Channels,
    Csv,
    Files,
    Jobs,
    Json,
    Marks,
    Report,
    Sensitivity,
    Sfreq,
    Unit,
    app,
    read_options,
    reporting,
)
from interictal.errors import InterictalError, UsageError
from interictal.output.terminal.console import (
    complain,
    despite_closed_pipe,
)


@app.command("detect")
def detect(
    files: Files,
    model: Annotated[str, typer.Option(metavar="NAME_OR_DIR")] = "coherence-seizure-1020",
    sensitivity: Sensitivity = "usual",
    as_json: Json = False,
    csv: Csv = None,
    tsv: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Also write SzCORE's table.")
    ] = None,
    szcore: Annotated[
        bool, typer.Option("--szcore", help="Write --tsv even for a file too short to judge.")
    ] = False,
    marks: Marks = None,
    report: Report = None,
    jobs: Jobs = 1,
    sfreq: Sfreq = None,
    unit: Unit = None,
    channels: Channels = None,
) -> None:
    """Look for seizures: against a baseline, or with --model screen-1020 without one."""
    from interictal.assessment.detections import FileDetector
    from interictal.cli import batch
    from interictal.cli.destinations import check_destinations
    from interictal.methods import find_method
    from interictal.model import check_command
    from interictal.output.detections import write_alarm_marks, write_detections
    from interictal.output.szcore import write_szcore
    from interictal.output.terminal import detection_view

    options = read_options(sfreq, unit, channels)
    detector = (reporting().ReportingDetector if report else FileDetector)(model, sensitivity)
    check_command(detector.model, "detect")
    paths = batch.expand(files, options)
    if (szcore and not tsv) or (tsv and len(paths) > 1):
        raise UsageError("--tsv holds the events of one recording, and --szcore needs it")
    check_destinations([csv, tsv, report], paths, marks)
    meaning, brief = find_method(detector.model.method).meaning, len(paths) > 1
    writes_files, finished = bool(csv or tsv or marks or report), []
    with batch.work_on_all(detector, options, paths, jobs, "Detecting") as detected:
        for file in detected:
            finished.append(file)
            with despite_closed_pipe(carry_on=writes_files):
                detection_view.report(file, as_json, brief, meaning)
    first = finished[0]
    only_for_szcore = szcore and first.too_little
    if csv:
        write_detections(csv, finished)
    if tsv and (first.detection or only_for_szcore):
        write_szcore(tsv, first)
    if marks and first.end_s:
        write_alarm_marks(marks, first)
    if report:
        reporting().write(report, [file.chapter for file in finished])
    if only_for_szcore:
        complain(f"{tsv} has a background row, as SzCORE demands, although nothing was judged")
    if brief and not as_json:
        with despite_closed_pipe(carry_on=writes_files):
            detection_view.close(finished, meaning)
    raise typer.Exit(0 if only_for_szcore or all(file.detection for file in finished) else 1)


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
    sensitivity: Sensitivity = "usual",
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Repeatable. A setting of the device."),
    ] = None,
    age: Age = None,
    sfreq: Sfreq = None,
    unit: Unit = None,
    channels: Channels = None,
) -> None:
    """Score samples as they arrive, and print JSON Lines."""
    from interictal.assessment.model_set import ModelSet
    from interictal.assessment.session import LiveSession
    from interictal.output.terminal.live_output import print_lines
    from interictal.recording.electrodes import Wiring
    from interictal.stream.sources import open_source

    options, models = read_options(sfreq, unit, channels, age), ModelSet(model or [], live=True)
    if wrong := [text for text in settings or () if "=" not in text]:
        raise UsageError(f"--set takes KEY=VALUE, not {wrong[0]!r}")
    pairs = dict(text.split("=", 1) for text in settings or ())
    try:
        with closing(open_source(source, options, pairs, form, realtime)) as live:
            session = LiveSession(live, models.models_for(Wiring(live.channels)), sensitivity, age)
            for reason in (*session.skipped, *(f"warning: {text}" for text in live.warnings)):
                complain(f"{source}: {reason}")
            for name in ("SIGINT", "SIGTERM", "SIGBREAK"):
                if hasattr(signal, name):
                    signal.signal(getattr(signal, name), lambda *_: session.stop.set())
            was_read = print_lines(session.lines(), session.stop)
    except InterictalError as error:
        raise type(error)(f"{source}: {error}") from error
    if not was_read:
        atexit._run_exitfuncs()  # which delete any unpacked copy
        os._exit(0)  # a usual exit would wait to flush the output
