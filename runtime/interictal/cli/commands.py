"""The runtime's commands."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from interictal import __version__
from interictal.cli.console import complain, progress, show, show_json
from interictal.errors import InterictalError

if TYPE_CHECKING:
    from interictal.readers import ReadOptions

app = typer.Typer(
    help="Measure what a reader cannot see in a scalp EEG. For research; not a diagnosis.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


Json = Annotated[bool, typer.Option("--json", help="Print JSON, one object a line.")]
Sfreq = Annotated[float | None, typer.Option(metavar="HZ", help="Sampling rate of a text file.")]
Unit = Annotated[
    str | None, typer.Option(metavar="uV|mV|V", help="Unit, where the file gives none.")
]
Channels = Annotated[
    str | None, typer.Option(metavar="Fp1,Fp2,...", help="Labels, where the file names none.")
]
Report = Annotated[
    Path | None, typer.Option(metavar="OUT.html", help="Also write a report. Needs [clinic].")
]


def read_options(sfreq: float | None, unit: str | None, channels: str | None) -> "ReadOptions":
    from interictal.readers import ReadOptions

    labels = tuple(label.strip() for label in channels.split(",")) if channels else None
    return ReadOptions(sfreq, unit, labels)


def _version(asked: bool) -> None:
    if asked:
        show([f"interictal {__version__}"])
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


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
    from interictal import batch
    from interictal.cli import score_view
    from interictal.cli.destinations import check_destinations
    from interictal.outcome import write_csv
    from interictal.trend import in_time

    options = read_options(sfreq, unit, channels)
    panel, paths = batch.Panel(model or []), batch.expand(files, options)
    check_destinations([csv, report], paths)
    if report:
        from interictal.report import page
    one = partial(panel.score, options=options, segments=segments, report=bool(report))
    outcomes, brief = [], len(paths) > 1 or trend
    with batch.score_all(one, paths, jobs) as coming:
        scored = (next(coming) for _ in progress(paths, "Scoring"))
        for outcome in in_time(list(scored)) if trend else scored:
            outcomes.append(outcome)
            score_view.report(outcome, as_json, brief)
    if not as_json:
        score_view.close(outcomes, brief)
    if csv:
        write_csv(csv, outcomes)
    if report:
        page.write(report, [outcome.chapter for outcome in outcomes if outcome.chapter])
    raise typer.Exit(0 if all(outcome.scored for outcome in outcomes) else 1)


@app.command("inspect")
def inspect(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A recording.")],
    as_json: Json = False,
    sfreq: Sfreq = None,
    unit: Unit = None,
    channels: Channels = None,
) -> None:
    """Show a recording's channels, gaps, marks and quality."""
    from interictal import inspection
    from interictal.cli import inspect_view

    options = read_options(sfreq, unit, channels)
    try:
        (found,) = [inspection.inspect(options.read(f), f) for f in progress([file], "Reading")]
    except InterictalError as error:
        raise InterictalError(f"{file}: {error}") from error
    if as_json:
        show_json(found.to_dict())
        return
    show(inspect_view.lines(found))
    for warning in found.warnings:
        complain(f"{file}: warning: {warning}")


@app.command("models")
def models(
    verify: Annotated[
        bool, typer.Option("--verify", help="Check every file's hash, and run the self-tests.")
    ] = False,
) -> None:
    """List the shipped models."""
    from interictal.cli import models_view

    raise typer.Exit(0 if models_view.report(verify) else 1)


@app.command("demo")
def demo(report: Report = None) -> None:
    """Score a simulated recording that comes with Interictal."""
    from dataclasses import replace

    from interictal import batch
    from interictal.bundle.shipped import FOLDER
    from interictal.cli import score_view
    from interictal.cli.destinations import check_destinations

    name, path = "demo.edf (simulated EEG, not a person)", str(FOLDER / "demo.edf")
    check_destinations([report], [path])
    if report:
        from interictal.report import page
    outcome = batch.Panel([]).score(path, read_options(None, None, None), None, bool(report))
    outcome = replace(outcome, recording=name)
    score_view.report(outcome, as_json=False, brief=False)
    score_view.close([outcome], brief=False)
    if report and outcome.chapter:
        page.write(report, [replace(outcome.chapter, title=name)])
        complain(f"Wrote {report}")
    complain("Next: interictal score YOUR_RECORDING.edf")
    raise typer.Exit(0 if outcome.scored else 1)
