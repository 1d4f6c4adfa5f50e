"""The commands that look at whole recordings and at the models."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Literal

import typer

from interictal.cli.app import Channels, Json, Report, Sfreq, Unit, app, read_options
from interictal.errors import InterictalError
from interictal.output.terminal.console import (
    busy,
    complain,
    despite_closed_pipe,
    progress,
    show,
    show_json,
)


@app.command("score")
def score(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Recordings or folders.")],
    model: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME_OR_DIR", help="Repeatable. Default: all that fit the file."),
    ] = None,
    segments: Annotated[
        Literal["auto", "annotated", "all"] | None,
        typer.Option(help="Eyes-closed marks else detection (auto), marks only, or all windows."),
    ] = None,
    as_json: Json = False,
    csv: Annotated[Path | None, typer.Option(metavar="OUT", help="Also write a table.")] = None,
    report: Report = None,
    trend: Annotated[
        bool, typer.Option("--trend", help="The files are one person's: show the change in time.")
    ] = False,
    jobs: Annotated[int, typer.Option(min=1, metavar="N", help="Files scored at once.")] = 1,
    sfreq: Sfreq = None,
    unit: Unit = None,
    channels: Channels = None,
) -> None:
    """Score recordings against a healthy reference."""
    from interictal.cli import batch
    from interictal.cli.destinations import check_destinations
    from interictal.cli.model_set import ModelSet
    from interictal.output.csv_table import write_csv
    from interictal.output.file_results import FileResults
    from interictal.output.terminal import score_view
    from interictal.output.trend import in_time

    options = read_options(sfreq, unit, channels)
    scorer = batch.FileScorer(ModelSet(model or []), options, segments, bool(report))
    paths = batch.expand(files, options)
    check_destinations([csv, report], paths)
    if report:
        from interictal.output.report import page
    brief = len(paths) > 1 or trend
    finished = []
    with batch.score_all(scorer, paths, jobs) as coming:
        scored: Iterable[FileResults] = (next(coming) for _ in progress(paths, "Scoring"))
        if trend:
            scored = in_time(list(scored))
        for file in scored:
            finished.append(file)
            with despite_closed_pipe(carry_on=bool(csv or report)):
                score_view.report(file, as_json, brief)
    if csv:
        write_csv(csv, finished)
    if report:
        page.write(report, [file.chapter for file in finished if file.chapter])
    if not as_json:
        with despite_closed_pipe(carry_on=bool(csv or report)):
            score_view.close(finished, brief)
    raise typer.Exit(0 if all(file.scored for file in finished) else 1)


@app.command("inspect")
def inspect(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A recording.")],
    as_json: Json = False,
    sfreq: Sfreq = None,
    unit: Unit = None,
    channels: Channels = None,
) -> None:
    """Show a recording's channels, gaps, marks and quality."""
    from interictal.output.terminal import inspect_view
    from interictal.usable.inspection import inspect as inspect_recording

    options = read_options(sfreq, unit, channels)
    try:
        with busy("Reading"):
            inspection = inspect_recording(options.read(file), file)
    except InterictalError as error:
        raise InterictalError(f"{file}: {error}") from error
    if as_json:
        show_json(inspection.to_dict())
        return
    show(inspect_view.lines(inspection))
    for warning in inspection.warnings:
        complain(f"{file}: warning: {warning}")


@app.command("models")
def models(
    verify: Annotated[
        bool, typer.Option("--verify", help="Check every file's hash, and run the self-tests.")
    ] = False,
) -> None:
    """List the shipped models."""
    from interictal.output.terminal import models_view

    raise typer.Exit(0 if models_view.report(verify) else 1)


@app.command("demo")
def demo(report: Report = None) -> None:
    """Score a simulated recording that comes with Interictal."""
    from dataclasses import replace

    from interictal.bundle.shipped import FOLDER
    from interictal.cli import batch
    from interictal.cli.destinations import check_destinations
    from interictal.cli.model_set import ModelSet
    from interictal.output.terminal import score_view

    name, path = "demo.edf (simulated EEG, not a person)", str(FOLDER / "demo.edf")
    check_destinations([report], [path])
    if report:
        from interictal.output.report import page
    file = batch.FileScorer(
        ModelSet([]), read_options(None, None, None), report=bool(report)
    ).score(path)
    file = replace(file, recording=name)
    score_view.report(file, as_json=False, brief=False)
    score_view.close([file], brief=False)
    if report and file.chapter:
        page.write(report, [replace(file.chapter, title=name)])
        complain(f"Wrote {report}")
    complain("Next: interictal score YOUR_RECORDING.edf")
    raise typer.Exit(0 if file.scored else 1)
