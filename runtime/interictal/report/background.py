"""The chapter of a recording that the background models scored."""

from collections.abc import Sequence

from interictal import wording
from interictal.model import Examination
from interictal.recording import Recording
from interictal.report import measures, traces
from interictal.report.drawing import Picture
from interictal.report.page import Chapter, Section, Table, annotations, models_section, title
from interictal.report.timeline import spans, timeline
from interictal.result import Result

_FINDINGS = {
    "likely": "This EEG resembles the {positive} group of the model's training more than its "
    "{negative} group.",
    "unlikely": "This EEG resembles the {negative} group of the model's training more than its "
    "{positive} group. That rules nothing out.",
    "indeterminate": "This EEG does not clearly resemble either the {positive} group or the "
    "{negative} group of the model's training.",
    None: "No probability is given: this recording is unlike those that the classifier was "
    "trained on.",
}


def background_chapter(
    path: str,
    recording: Recording,
    examined: Sequence[Examination],
    for_spectra: Examination | None = None,
) -> Chapter:
    """One of `examined` or more has a result. `for_spectra` serves if none of them has spectra."""
    results = wording.overall_first(one.result for one in examined)
    found = [next(one for one in examined if one.result is result) for result in results]
    lead = next((one for one in found if one.scorer.classes), found[0])
    rows = {
        str(r.model): (spans(r.details["spans_used"]), spans(r.details["spans_rejected"]))
        for r in results
    }
    caption = "Time without a bar was not examined: eyes open, marked, or not chosen by the model."
    used, rejected = rows[str(lead.result.model)]
    sources = [*found[::-1], *filter(None, [for_spectra])]
    spectra = next(filter(None, map(measures.spectra, sources)), None)
    sections = [
        Section(
            "Which EEG was used",
            [timeline(recording, rows, caption, ("used", "rejected")), *annotations(recording)],
        ),
        Section(
            "Sample traces",
            [
                traces.page(recording, own[len(own) // 2][0], what)
                for own, what in (
                    (used, "A window that was used"),
                    (rejected, "One that was rejected"),
                )
                if own
            ],
        ),
        Section("Spectra", [spectra or "No model that fits this recording has healthy spectra."]),
        Section("Scalp maps", [_maps(one) for one in found]),
        Section("Each score among healthy people", [measures.among_reference(found)]),
        Section(
            "What drove the probability",
            [measures.contributions(one.result) for one in found if one.scorer.classes],
        ),
        models_section(
            [one.manifest for one in sources[::-1]],
            {str(result.model): wording.meaning(result) for result in results},
        ),
    ]
    warnings = dict.fromkeys(text for result in results for text in result.warnings)
    finding, facts = _first_screen(lead, results, recording)
    refused = [one.result for one in examined if one.result.status != "ok"]
    summary = Table(
        ["Model", "Measure", "Score", "95% interval", "Healthy percentile", "EEG used"],
        [*map(_row, results)],
    )
    notes = [*warnings, *(str(result.reason) for result in refused)]
    return Chapter(title(path, recording), finding, facts, notes, summary, sections)


def _first_screen(
    lead: Examination, results: Sequence[Result], recording: Recording
) -> tuple[str, list[tuple[str, str]]]:
    result = lead.result
    ranks = _standing([r for r in results if r is not result or not lead.scorer.classes])
    facts = []
    if lead.scorer.classes:
        finding = _FINDINGS[result.category].format(**result.details["classes"])
        facts += _probability(lead)
        facts += [("Other scores", ranks)] * bool(ranks)
    else:
        finding = ranks
        sure = (
            "These models only rank a recording among healthy people, of whom one in ten lies "
            "outside the usual range on any one measure. The table has each score's interval."
        )
        facts.append(("How sure", sure))
    facts += [
        (
            "EEG used",
            f"Of {recording.duration_s:g} s, {result.model} used {wording.eeg_used(result)}.",
        ),
        ("Trained on", f"{result.model}: {result.details['trained_on']}"),
    ]
    cohorts: dict[str, list[str]] = {}
    for other in results:
        cohorts.setdefault(other.details["trained_on"], []).append(str(other.model))
    del cohorts[result.details["trained_on"]]
    return finding, facts + [("", f"{', '.join(own)}: {text}") for text, own in cohorts.items()]


def _probability(lead: Examination) -> list[tuple[str, str]]:
    result, details = lead.result, lead.result.details
    if result.score is None:
        why = (
            f"Its distance from the training is {details['distance']:.2f}, and the limit is "
            f"{details['distance_limit']:.2f}. Another amplifier, noise or an unusual EEG can each "
            "cause that. Its measurements are below."
        )
        return [("Why", why)]
    classes = details["classes"]
    said = (
        f"{wording.number(result.score)}, “{result.category}” ({wording.cutoffs(result)}). "
        "It holds for people "
        f"like those of the training, of whom {classes['prevalence']:.0%} were in the "
        f"{classes['positive']} group."
    )
    sure = f"Other windows of this EEG could give {wording.interval(result)} (95% interval)."
    if validation := lead.manifest.validation:
        figures = validation["variants"][validation["variant"]]
        sure += " For people left out of training, the AUC was {:.2f} ({:.2f} to {:.2f})".format(
            figures["auc"], *figures["auc_ci95"]
        )
        right = validation["categories"].get(f"{result.category}_right")
        sure += (
            "."
            if right is None
            else f", and “{result.category}” was right {right:.0%} of the time."
        )
    return [("Probability", said), ("How sure", sure)]


def _standing(results: Sequence[Result]) -> str:
    ranked = [
        (f"the probability of {r.model}" if "classes" in r.details else r.score_name, r.percentile)
        for r in results
        if r.percentile is not None
    ]
    odd = [f"{name} is {'low' if x < 50 else 'high'}" for name, x in ranked if not wording.usual(x)]
    if not ranked:
        return ""
    subject = {1: "The score lies", 2: "Both scores lie"}.get(
        len(ranked), f"All {len(ranked)} scores lie"
    )
    if odd and len(ranked) > 1:
        subject = f"{len(odd)} of {len(ranked)} scores {'lies' if len(odd) == 1 else 'lie'}"
    where = "the usual range of healthy people"
    return f"{subject} outside {where}: {'; '.join(odd)}." if odd else f"{subject} within {where}."


def _row(result: Result) -> list[str]:
    score = "withheld" if result.score is None else wording.number(result.score)
    rank = wording.number(result.percentile, ".0f")
    odd = result.percentile is not None and not wording.usual(result.percentile)
    return [
        str(result.model),
        str(result.score_name),
        f"{score}, {result.category}" if result.category else score,
        wording.interval(result),
        f"{rank}, unusual" if odd else rank,
        f"{result.seconds_used:.0f} s",
    ]


def _maps(one: Examination) -> Picture | None:
    maps = one.scorer.method.maps(one.result.details)
    maps = {name: own for name, own in maps.items() if any(x is not None for x in own.values())}
    caption = (
        f"{one.result.model}: where each channel stands among healthy people, from 0 to 100. A "
        "frame marks one below 5 or above 95, and × a faulty one. Nose up, left on the left."
    )
    return measures.scalp_maps(maps, caption) if maps else None
