"""The training commands. Importing this module adds them to ``interictal``."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from interictal.cli.app import Json, app, read_options
from interictal.extras import require
from interictal.output.terminal.console import busy, complain, paragraphs, progress, show, show_json

if TYPE_CHECKING:
    from interictal_training.config import Config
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


def _workers(jobs: int | None, cache: bool, scheduler: str | None) -> "Workers":
    from interictal_training.measuring.cache import default_folder
    from interictal_training.measuring.workers import Workers

    folder = default_folder() if cache else None
    return Workers(jobs, folder, scheduler, partial(progress, description="Measuring"))


def _workflows(method: str, command: str) -> Any:
    """The module that has `train`, `figures` and `describe` for this kind of method."""
    from interictal.screen import SCREENS
    from interictal.seizures import DETECTORS

    kind = "background"
    if method in DETECTORS:
        kind = "detector"
    elif method in SCREENS:
        kind = "screen"
    return require(f"interictal_training.commands.{kind}", "train", command)


def _config(
    method: str,
    path: Path | None,
    population: str | None,
    also: list[str] | None,
    waking_only: bool = False,
) -> "Config":
    from interictal_training.config import read_config

    config = read_config(method, path)
    cohort = replace(
        config.cohort,
        population=population or config.cohort.population,
        also=(*config.cohort.also, *(also or ())),
        waking_only=waking_only or config.cohort.waking_only,
    )
    return replace(config, cohort=cohort)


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
    workflows = _workflows(method, "train")
    settings = _config(method, config, population, also, waking_only)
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
    target: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="A two-valued column. Default: group.")
    ] = None,
    positive: Annotated[
        str | None, typer.Option(metavar="VALUE", help="The class that precision and recall mean.")
    ] = None,
    as_json: Json = False,
    also: Also = None,
    population: PopulationCohort = None,
    jobs: Jobs = None,
    cache: Cache = True,
    scheduler: Scheduler = None,
) -> None:
    """Cross-validate a method on a cohort, subject-wise. Needs interictal[train]."""
    workflows, settings = _workflows(method, "evaluate"), _config(method, config, population, also)
    if target or positive:
        chosen = target or settings.evaluation.target
        settings = replace(
            settings, evaluation=replace(settings.evaluation, target=chosen, positive=positive)
        )
    values, measured = workflows.figures(settings, cohort, _workers(jobs, cache, scheduler))
    _report(measured)
    if not as_json:
        show(workflows.describe(values, settings.card.caution))
        return
    skipped = [{"recording": path, "reason": reason} for path, reason in measured.skipped]
    warnings = list(measured.warnings)
    if settings.card.caution:
        warnings.append(settings.card.caution)
    show_json({"schema": 1, **values, "skipped": skipped, "warnings": warnings})


@app.command("study")
def study(
    method: Method,
    cohort: Cohort,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the page and files.")],
    config: ConfigFile = None,
    by: Annotated[list[str] | None, _column("Groups to compare. Default: group.")] = None,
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

    settings = _config(method, config, population, also)
    asked = replace(
        settings.study,
        by=tuple(by or settings.study.by),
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
    model: Annotated[str, typer.Argument(metavar="MODEL", help="A name, or a bundle's folder.")],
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


def _report(measured: "MeasuredCohort") -> None:
    for path, reason in measured.skipped:
        complain(f"{path}: skipped: {reason}")
    for warning in measured.warnings:
        complain(f"warning: {warning}")


@app.command("export-onnx")
def export_onnx(
    model: Annotated[str, typer.Argument(metavar="MODEL", help="A name, or a bundle's folder.")],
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
