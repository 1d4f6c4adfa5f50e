"""The program's own options, and those that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from interictal import __version__
from interictal.extras import require
from interictal.output.terminal.console import show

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
    str | None,
    typer.Option(metavar="uV|mV|V", help="Unit, where the file gives none or a wrong one."),
]
Channels = Annotated[
    str | None,
    typer.Option(metavar="Fp1,Fp2,...", help="A label for each channel, or - to skip it."),
]
Age = Annotated[
    float | None, typer.Option(metavar="YEARS", help="The person's age, if the file lacks it.")
]
Files = Annotated[list[str], typer.Argument(metavar="FILE...", help="Recordings or folders.")]
Jobs = Annotated[int, typer.Option(min=1, metavar="N", help="Files worked on at once.")]
Sensitivity = Annotated[
    Literal["low", "usual", "high"],
    typer.Option(help="Of the seizure detector. A higher one raises more false alarms."),
]
Csv = Annotated[Path | None, typer.Option("--csv", metavar="OUT", help="Also write a table.")]
Events = Annotated[
    Path | None, typer.Option("--tsv", metavar="OUT", help="Also write findings as BIDS events.")
]
Marks = Annotated[
    Path | None,
    typer.Option("--marks", metavar="OUT.edf", help="Also write EDF+ annotations, for a viewer."),
]
Report = Annotated[
    Path | None, typer.Option(metavar="OUT.html", help="Also write a report. Needs [clinic].")
]


def read_options(
    sfreq: float | None, unit: str | None, channels: str | None, age: float | None = None
) -> "ReadOptions":
    from interictal.readers import ReadOptions

    labels = tuple(label.strip() for label in channels.split(",")) if channels else None
    return ReadOptions(sfreq, unit, labels, age)


def reporting() -> Any:
    """The clinic's versions of the work on each file, which also make a report."""
    return require("interictal_clinic.report.work", "clinic", "--report")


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
