"""The figures of Lam et al. 2016: selection curves, results by patient, and each detector alone.

For the rhythm detector, the curve of sensitivity against false alarms.
"""

from collections.abc import Sequence
from typing import Any

from interictal.bundle.settings import Settings
from interictal.usable.preprocessing import Preprocessing
from interictal_training.methods.coherence_seizure.evaluation import (
    leave_one_out,
    summarise,
    with_alarms,
)
from interictal_training.methods.coherence_seizure.fit import Detectors
from interictal_training.methods.coherence_seizure.runs import DetectorRun
from interictal_training.methods.coherence_seizure.traces import alarm_traces
from interictal_training.study import figures
from interictal_training.study.page import Picture, Section, Table

_DETECTORS = ("on the features", "on principal components")
_SHOWN = (
    "seizures",
    "found",
    "false_alarms",
    "hours_tested",
    "predictive_value",
    "given_a_side",
    "side_right",
)


def lam_sections(
    settings: Settings, runs: Sequence[DetectorRun], preprocessing: Preprocessing
) -> list[Section]:
    tested, fits = leave_one_out(settings, runs)
    alone = []
    for name, columns in (
        *zip(_DETECTORS, ([0, 0], [1, 1]), strict=True),
        ("both must agree", [0, 1]),
    ):
        results = [
            with_alarms(settings, result.run, result.margins[:, columns]) for result in tested
        ]
        summary = summarise(settings, results)
        alone.append({"detector": name, **{key: summary[key] for key in _SHOWN}})
    patients = []
    for subject in sorted({run.subject for run in runs if run.seizures}):
        summary = summarise(
            settings, [result for result in tested if result.run.subject == subject]
        )
        patients.append({"subject": subject, **{key: summary[key] for key in _SHOWN}})
    return [
        Section("Selection of features", _selection(fits)),
        Section("Each detector alone", [Table("detectors", "On patients left out.", alone)]),
        Section(
            "By patient",
            [_by_patient(patients), Table("patients", "Each left out in turn.", patients)],
        ),
        alarm_traces(settings, preprocessing, tested),
    ]


def rhythm_sections(values: dict[str, Any]) -> list[Section]:
    figure, (axes,) = figures.panels(1, 1, (5.5, 3.8))
    for points, style in ((values["curve"], "-"), (values["by_sensitivity"].values(), "o")):
        rates, found = ([x[key] for x in points] for key in ("false_alarms_per_hour", "found"))
        axes.plot(rates, found, style, color=figures.line(0)["color"])
    for line, (name, point) in enumerate(values["by_sensitivity"].items(), 1):
        place = point["false_alarms_per_hour"], point["found"]
        axes.annotate(name, place, (6, -10 * line), textcoords="offset points")
    axes.set(xlabel="false alarms an hour", ylabel=f"seizures found, of {values['seizures']}")
    axes.set_ylim(0, values["seizures"] + 0.5)
    curve = Picture("sensitivity", "Sensitivity against false alarms, on people left out.", figure)
    patients = [
        {"subject": str(number), "seizures": seizures, "found": found}
        for number, (found, seizures) in enumerate(values["by_patient"], 1)
    ]
    sources = [{"source": name, **source} for name, source in values["sources"].items()]
    return [
        Section(
            "Sensitivity", [curve, Table("sensitivity", "The curve.", values["curve"], hidden=True)]
        ),
        Section(
            "By patient",
            [_by_patient(patients), Table("patients", "In order of seizures found.", patients)],
        ),
        Section("False alarms", [Table("sources", "By site, and by simulated artefact.", sources)]),
    ]


def _selection(fits: Sequence[Detectors]) -> list[str | Table | Picture]:
    figure, panels = figures.panels(len(_DETECTORS), 2, (4.2, 3.2), sharey=True)
    rows = []
    for column, (axes, name) in enumerate(zip(panels, _DETECTORS, strict=True)):
        for fold, fit in enumerate(fits, 1):
            counts, shares = fit.selection[column]
            axes.plot(counts, shares, color=figures.line(0)["color"], alpha=0.4, linewidth=0.8)
            axes.plot(
                fit.kept[column],
                shares[counts == fit.kept[column]][0],
                "o",
                color="black",
                markersize=4,
            )
            points = zip(counts.tolist(), shares.tolist(), strict=True)
            rows += [
                {"detector": name, "fold": fold, "features": int(n), "found": x} for n, x in points
            ]
        axes.set(title=name, xscale="log", xlabel="features left", ylim=(-0.03, 1.03))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter("")
        axes.invert_xaxis()
    panels[0].set_ylabel("share of seizures found")
    caption = (
        "Backward selection in each fold, on its inner patients. A dot is the round that was kept."
    )
    return [
        Picture("selection", caption, figure),
        Table("selection", "The curves.", rows, hidden=True),
    ]


def _by_patient(patients: Sequence[dict[str, Any]]) -> Picture:
    figure, (axes,) = figures.panels(1, 1, (2 + 0.5 * len(patients), 3))
    names = [figures.short(patient["subject"]) for patient in patients]
    axes.bar(
        names,
        [patient["seizures"] for patient in patients],
        color="white",
        edgecolor="black",
        label="missed",
    )
    axes.bar(
        names,
        [patient["found"] for patient in patients],
        color=figures.line(0)["color"],
        label="found",
    )
    axes.set(xlabel="patient", ylabel="seizures")
    axes.locator_params(axis="y", integer=True)
    figure.legend(loc="outside upper center", ncols=2)
    return Picture("patients", "Seizures found and missed, for each patient left out.", figure)
