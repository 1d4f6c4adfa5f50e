"""The commands that look at whole recordings and at the models."""

from typing import Annotated, Literal

import typer

from interictal.cli.app import (
    Age,
    Channels,
    Csv,
    Events,
    Files,
    Jobs,
    Json,
    Marks,
    Report,
    Sfreq,
    Unit,
    app,
    read_options,
    reporting,
)
from interictal.errors import InterictalError, UsageError
from interictal.output.terminal.console import (
    busy,
    complain,
    despite_closed_pipe,
    show,
    show_json,
)


@app.command("score")
def score(
    files: Files,
    model: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME_OR_DIR", help="Repeatable. Default: the screen, and all that fit."
        ),
    ] = None,
    segments: Annotated[
        Literal["auto", "annotated", "all"] | None,
        typer.Option(help="Eyes-closed marks else detection (auto), marks only, or all windows."),
    ] = None,
    age: Age = None,
    verbose: Annotated[bool, typer.Option("--verbose", help="Print each model in full.")] = False,
    as_json: Json = False,
    csv: Csv = None,
    report: Report = None,
    events: Events = None,
    marks: Marks = None,
    trend: Annotated[
        bool, typer.Option("--trend", help="The files are one person's: show the change in time.")
    ] = False,
    jobs: Jobs = 1,
    sfreq: Sfreq = None,
    unit: Unit = None,
    channels: Channels = None,
) -> None:
    """Screen recordings for visible findings, and rank them among healthy people."""
    from interictal.assessment.files import FileScorer
    from interictal.assessment.model_set import ModelSet
    from interictal.cli import batch
    from interictal.cli.destinations import check_destinations
    from interictal.output.csv_table import write_csv
    from interictal.output.events import write_findings
    from interictal.output.terminal import score_view
    from interictal.output.trend import in_time

    options = read_options(sfreq, unit, channels, age)
    if model and (events or marks):
        raise UsageError("--tsv and --marks write the screen's findings, and --model skips it")
    work = reporting().ReportingScorer if report else FileScorer
    scorer = work(ModelSet(model or []), segments)
    paths = batch.expand(files, options)
    check_destinations([csv, report, events], paths, marks)
    form = score_view.choose_form(as_json, verbose, brief=len(paths) > 1 or trend)
    writes_files = bool(csv or report or events or marks)
    finished = []
    with batch.work_on_all(scorer, options, paths, jobs, "Scoring") as scored:
        for file in in_time(list(scored)) if trend else scored:
            finished.append(file)
            with despite_closed_pipe(carry_on=writes_files):
                score_view.report(file, form)
    if csv:
        write_csv(csv, finished)
    if report:
        reporting().write(report, [file.chapter for file in finished])
    write_findings(finished, events, marks)
    with despite_closed_pipe(carry_on=writes_files):
        score_view.close(finished, form)
    raise typer.Exit(0 if all(file.scored for file in finished) else 1)


@app.command("screen")
def screen(
    files: Files,
    model: Annotated[
        str | None, typer.Option(metavar="DIR", help="A screen of your own training.")
    ] = None,
    age: Age = None,
    as_json: Json = False,
    events: Events = None,
    marks: Marks = None,
    jobs: Jobs = 1,
    sfreq: Sfreq = None,
    unit: Unit = None,
    channels: Channels = None,
) -> None:
    """Look for what a reader would see: slowing, sharp transients, patterns and seizures."""
    from interictal.assessment.files import FileScreener
    from interictal.assessment.model_set import ModelSet
    from interictal.cli import batch
    from interictal.cli.destinations import check_destinations
    from interictal.model import check_command, load_model
    from interictal.output.events import write_findings
    from interictal.output.terminal import screen_view

    options = read_options(sfreq, unit, channels, age)
    if model:
        check_command(load_model(model), "screen")
    paths = batch.expand(files, options)
    check_destinations([events], paths, marks)
    screener, finished = FileScreener(ModelSet([]), model), []
    with batch.work_on_all(screener, options, paths, jobs, "Screening") as screened:
        for file in screened:
            finished.append(file)
            with despite_closed_pipe(carry_on=bool(events or marks)):
                screen_view.report(file, as_json)
    write_findings(finished, events, marks)
    if not as_json:
        with despite_closed_pipe(carry_on=bool(events or marks)):
            screen_view.close(finished)
    all_judged = all(file.screen and not file.screen.reason for file in finished)
    raise typer.Exit(0 if all_judged else 1)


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

    from interictal.assessment.files import FileScorer
    from interictal.assessment.model_set import ModelSet
    from interictal.bundle.shipped import FOLDER
    from interictal.cli.batch import work_on
    from interictal.cli.destinations import check_destinations
    from interictal.output.terminal import score_view

    name, path = "demo.edf (simulated EEG, not a person)", str(FOLDER / "demo.edf")
    check_destinations([report], [path])
    scorer = (reporting().ReportingScorer if report else FileScorer)(ModelSet([]))
    file = replace(work_on(scorer, read_options(None, None, None), path), recording=name)
    score_view.report(file, "summary")
    score_view.close([file], "summary")
    if report:
        reporting().write(report, [replace(file.chapter, title=name)])
        complain(f"Wrote {report}")
    complain("Next: interictal score YOUR_RECORDING.edf")
    raise typer.Exit(0 if file.scored else 1)
