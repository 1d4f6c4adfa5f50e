"""The training commands. Importing this module adds them to ``interictal``."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from interictal.cli.app import Channels, Json, Sfreq, Unit, app, read_options
from interictal.errors import counted
from interictal.extras import require
from interictal.output.terminal.console import busy, complain, paragraphs, progress, show, show_json
from interictal_training.commands.options import (
    config_for,
    evaluation_json,
    workers_for,
    workflows_for,
)

if TYPE_CHECKING:
    from interictal_training.frozen.validation import Validation
    from interictal_training.measuring.cohort import MeasuredCohort
    from interictal_training.measuring.workers import Workers

Method = Annotated[str, typer.Argument(metavar="METHOD", help="Such as alpha-normality.")]
Cohort = Annotated[Path, typer.Argument(metavar="COHORT", help="A table, or a BIDS-EEG folder.")]
ConfigFile = Annotated[
    Path | None, typer.Option(metavar="FILE.toml", help="Settings that differ from the paper's.")
]

PopulationCohort = Annotated[
    str | None, typer.Option(metavar="COHORT", help="Unlabelled recordings to decompose.")
]
Also = Annotated[
    list[str] | None, typer.Option(metavar="COHORT", help="Repeatable. A further cohort to join.")
]
WakingOnly = Annotated[
    bool,
    typer.Option("--waking-only", help="Use only waking time with closed eyes, as score does."),
]

Jobs = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Processes. Default: all cores.")
]
Cache = Annotated[bool, typer.Option(help="Keep features, in $INTERICTAL_CACHE if that is set.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Measure on a Dask cluster.")
]
Target = Annotated[
    str | None, typer.Option(metavar="COLUMN", help="A two-valued column. Default: group.")
]
Positive = Annotated[
    str | None, typer.Option(metavar="VALUE", help="The class that precision and recall mean.")
]
Frozen = Annotated[str, typer.Argument(metavar="MODEL", help="A name, or a bundle's folder.")]


def _workers(jobs: int | None, cache: bool, scheduler: str | None) -> "Workers":
    shown = partial(progress, description="Measuring")
    return replace(workers_for(jobs, cache, scheduler), progress=shown)


def _column(help_text: str) -> Any:
    return typer.Option(metavar="COLUMN", help=help_text)


@app.command("train")
def train(
    method: Method,
    cohort: Cohort,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The bundle's folder.")],
    config: ConfigFile = None,
    also: Also = None,
    population: PopulationCohort = None,
    jobs: Jobs = None,
    cache: Cache = True,
    scheduler: Scheduler = None,
    waking_only: WakingOnly = False,
) -> None:
    """Fit a method on a cohort and export a bundle. Needs interictal[train]."""
    workflows = workflows_for(method, "train")
    settings = config_for(method, config, population=population, also=also, waking_only=waking_only)
    manifest, measured = workflows.train(settings, cohort, out, _workers(jobs, cache, scheduler))
    _report(measured)
    show([f"Wrote {out}", *manifest.provenance.findings])
    if manifest.validation:
        show(["", *workflows.describe(manifest.validation, settings.card.caution)])


@app.command("evaluate")
def evaluate(
    method: Method,
    cohort: Cohort,
    config: ConfigFile = None,
    target: Target = None,
    positive: Positive = None,
    as_json: Json = False,
    also: Also = None,
    population: PopulationCohort = None,
    jobs: Jobs = None,
    cache: Cache = True,
    scheduler: Scheduler = None,
) -> None:
    """Cross-validate a method on a cohort, subject-wise. Needs interictal[train]."""
    workflows = workflows_for(method, "evaluate")
    settings = config_for(
        method, config, population=population, also=also, target=target, positive=positive
    )
    values, measured = workflows.figures(settings, cohort, _workers(jobs, cache, scheduler))
    _report(measured)
    if as_json:
        show_json(evaluation_json(values, measured, settings.card.caution))
    else:
        show(workflows.describe(values, settings.card.caution))


@app.command("validate")
def validate(
    model: Frozen,
    cohort: Cohort,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="For the page and the totals. Default: validation, or none with --json.",
        ),
    ] = None,
    as_json: Json = False,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE.toml", help="Its [cohort] and [study].")
    ] = None,
    target: Target = None,
    positive: Positive = None,
    also: Also = None,
    waking_only: WakingOnly = False,
    jobs: Jobs = None,
    cache: Cache = True,
    scheduler: Scheduler = None,
) -> None:
    """Test a model as it is on your cohort, and fit nothing. Needs interictal[train]."""
    from interictal.model import load_model

    workflows = require("interictal_training.commands.validate", "train", "validate")
    frozen, out = load_model(model), out or (None if as_json else Path("validation"))
    settings = config_for(
        frozen.method, config, also=also, waking_only=waking_only, target=target, positive=positive
    )
    done = workflows.run_validation(frozen, settings, cohort, out, _workers(jobs, cache, scheduler))
    _report(done)
    if as_json:
        show_json(done.totals)
        return
    lines = paragraphs([*done.summary, ("Trained on", frozen.trained_on)], indent="")
    show([*lines, "", f"Wrote index.html and totals.json in {out}. The totals name nobody."])


@app.command("features")
def features(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="COHORT_OR_FILES...", help="Tables, recordings or folders."),
    ],
    model: Annotated[str, typer.Option(metavar="NAME_OR_DIR", help="A background model.")],
    out: Annotated[Path, typer.Option(metavar="FILE.tsv", help="The table to write.")],
    waking_only: WakingOnly = False,
    jobs: Jobs = None,
    cache: Cache = True,
    scheduler: Scheduler = None,
    sfreq: Sfreq = None,
    unit: Unit = None,
    channels: Channels = None,
) -> None:
    """Write a model's named features, one row a recording. Needs interictal[train]."""
    from interictal.cli.destinations import check_destinations
    from interictal.model import load_model

    table = require("interictal_training.frozen.features", "train", "features")
    frozen, entries = (
        load_model(model),
        table.entries_of(files, read_options(sfreq, unit, channels)),
    )
    tables = [path / name for path in files for name in ("cohort.tsv", "participants.tsv")]
    check_destinations([out], list(map(str, [*files, *tables, *(entry.path for entry in entries)])))
    rows = table.feature_rows(frozen, entries, _workers(jobs, cache, scheduler), waking_only)
    refused = table.write_rows(out, rows)
    for row in refused:
        complain(f"{row['recording']}: refused: {row['reason']}")
    trained_on = paragraphs([("Trained on", frozen.trained_on)], indent="")
    show([f"Wrote {out}: {counted(len(entries), 'row')}, {len(refused)} refused.", *trained_on])
    raise typer.Exit(1 if len(refused) == len(entries) else 0)


@app.command("study")
def study(
    method: Method,
    cohort: Cohort,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the page and files.")],
    config: ConfigFile = None,
    by: Annotated[
        list[str] | None, _column("Groups to compare, such as group+side. Default: group.")
    ] = None,
    where: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Repeatable. Take a subgroup.")
    ] = None,
    covariate: Annotated[list[str] | None, _column("A number to correlate with.")] = None,
    log_covariate: Annotated[list[str] | None, _column("The same on a log scale.")] = None,
    confounder: Annotated[list[str] | None, _column("What may predict the groups.")] = None,
    time: Annotated[str | None, _column("Dates or numbers that order a subject's visits.")] = None,
    test_windows: Annotated[
        bool, typer.Option("--test-windows", help="Count windows, which overstates significance.")
    ] = False,
    also: Also = None,
    population: PopulationCohort = None,
    jobs: Jobs = None,
    cache: Cache = True,
    scheduler: Scheduler = None,
) -> None:
    """Run the papers' statistics on a cohort. Needs interictal[train]."""
    from interictal.seizures import DETECTORS

    kind = "detector" if method in DETECTORS else "study"
    run_study = require(f"interictal_training.commands.{kind}", "train", "study").run_study
    from interictal_training.study.page import PAGE

    settings = config_for(method, config, population=population, also=also)
    asked = replace(
        settings.study,
        by=tuple(by or settings.study.by),
        where=tuple(where or settings.study.where),
        covariates=tuple(covariate or settings.study.covariates),
        log_covariates=tuple(log_covariate or settings.study.log_covariates),
        confounders=tuple(confounder or settings.study.confounders),
        time=time or settings.study.time,
        unit="window" if test_windows else settings.study.unit,
    )
    _report(
        run_study(replace(settings, study=asked), cohort, out, _workers(jobs, cache, scheduler))
    )
    show([f"Wrote {out / PAGE}"])


@app.command("calibrate")
def calibrate(
    model: Frozen,
    cohort: Cohort,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The new bundle's folder.")],
    config: Annotated[
        Path | None, typer.Option(metavar="FILE.toml", help="Its [cohort] and [card].")
    ] = None,
    jobs: Jobs = None,
    cache: Cache = True,
    waking_only: WakingOnly = False,
) -> None:
    """Rank among a site's own healthy people. Needs interictal[train]."""
    workflows = require("interictal_training.commands.calibrate", "train", "calibrate")
    manifest, measured = workflows.calibrate(
        model, cohort, out, config, _workers(jobs, cache, None), waking_only
    )
    _report(measured)
    show(
        [f"Wrote {out}", f"Its percentiles are among {manifest.provenance.people} healthy people."]
    )


def _report(measured: "MeasuredCohort | Validation") -> None:
    for path, reason in measured.skipped:
        complain(f"{path}: skipped: {reason}")
    for warning in measured.warnings:
        complain(f"warning: {warning}")


@app.command("export-onnx")
def export_onnx(
    model: Frozen,
    sfreq: Annotated[float, typer.Option(metavar="HZ", help="The amplifier's rate.")],
    out: Annotated[Path, typer.Option(metavar="FILE.onnx", help="The graph to write.")],
    channels: Annotated[
        str | None,
        typer.Option(metavar="Fp1,Fp2,...", help="Its channels. Default: the model's electrodes."),
    ] = None,
    all_inputs: Annotated[
        bool,
        typer.Option("--all-inputs", help="Require the optional inputs, as JavaScript needs."),
    ] = False,
) -> None:
    """Write a model as one ONNX graph, from microvolts to the answer. Needs [train]."""
    labels = read_options(sfreq, None, channels).channels
    writer = require("interictal_training.export.whole.file", "train", "export-onnx")
    with busy("Exporting"):
        exported = writer.export(model, out, sfreq, labels, all_inputs)
    items = [
        ("Inputs", f"{', '.join(exported.labels)}, in this order, in microvolts at {sfreq:g} Hz"),
        ("Checked", f"against the runtime, on the simulated inputs in {exported.vectors}"),
        ("Trained on", exported.trained_on),
        ("Limits", exported.limits),
    ]
    show([f"Wrote {exported.model} to {out}", *paragraphs(items)])
