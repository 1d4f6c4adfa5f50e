"""A draft of the EEG report, in the order of SCORE (Beniczky et al. 2017).

It is for a clinician, so it names no model and no option. The impression is never drafted.
"""

import re
from collections.abc import Iterable, Sequence

from interictal.assessment.file_results import FileResults
from interictal.background.overall import UNUSUALNESS
from interictal.background.result import Result
from interictal.errors import counted, listed
from interictal.output import wording
from interictal.output.wording import clock, length
from interictal.recording import Recording
from interictal.recording.spans import seconds_of, union
from interictal.screen.findings import Finding, Screening
from interictal_clinic.traces.montages import old_names, respelled

MOST_LISTED = 10  # findings in a section

_OF_BACKGROUND = ("suppression", "focal-slowing", "slowing", "asymmetry")
_ACTIVATIONS = {"hyperventilation": "Hyperventilation", "photic": "Photic stimulation"}
_ARTEFACTS = {"pop": "electrode pops", "huge": "very large waves", "muscle": "muscle"}
_CATEGORIES = {
    "likely": "This EEG resembles the {positive} group of the training more than its {negative} "
    "group.",
    "unlikely": "This EEG resembles the {negative} group of the training more than its {positive} "
    "group. That rules nothing out.",
    "indeterminate": "This EEG does not clearly resemble either the {positive} group or the "
    "{negative} group of the training.",
}


def draft(file: FileResults, recording: Recording) -> dict[str, str]:
    """Each section's heading, and its text with a line for each statement."""
    screening = file.screen or Screening("not judged")
    notes = _notes_by_section(screening)
    background, sleep = _rhythm_and_states(screening)
    sections = {
        "Recording conditions": [*_conditions(file, recording), *notes["conditions"]],
        "Background": [background, *_findings(screening, _OF_BACKGROUND), *notes["background"]],
        "Drowsiness and sleep": [sleep, *notes["sleep"]],
        "Interictal findings": _findings(screening, ("sharp-transient", "periodic", "rhythmic"))
        or [_none_found(screening, "No sharp transient and no pattern")],
        "Episodes": _findings(screening, ("seizure",)) or [_none_found(screening, "No seizure")],
        "Artefacts": _artefacts(file, recording),
        "Measures": measures(file),
    }
    names = old_names(recording)
    return {
        heading: respelled("\n".join(sentence(line) for line in lines if line), names)
        for heading, lines in sections.items()
    }


def headline(file: FileResults) -> str:
    """What the screen says, before any reader has signed."""
    if file.screen is None:
        return "This EEG was not screened. The measures assume that a reader sees nothing in it."
    if file.screen.status == "not judged":
        why = without_options(str(file.screen.reason))
        return f"Not judged: {why}. That says nothing about the person."
    return wording.screen_headline(file.screen)


def origins(file: FileResults) -> dict[str, str]:
    """Whom the models behind the first page were trained on, each with its words for that page."""
    texts = {}
    if file.screen and file.screen.seconds_judged and file.screen.trained_on:
        texts[file.screen.trained_on] = "The screen for findings was trained on"
    for cohort in wording.cohorts(wording.for_a_clinician(file.results)):
        texts[cohort] = "Measures were trained on"
    return {
        cohort: f"{words} {cohort}"
        for cohort, words in texts.items()
        if not any(other != cohort and other.startswith(cohort) for other in texts)
    }


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:].rstrip('.')}."


def without_options(reason: str) -> str:
    """A reason without the model's name before it, and without advice on the command line."""
    reason = re.sub(r"^\S+-\S+ (?=needs|found)", "the screen ", reason)
    return re.sub(r" \([^()]*--[^()]*\)|[;.] [^;.]*--\w.*", "", reason).rstrip(".")


def measures(file: FileResults) -> list[str]:
    results = wording.for_a_clinician(file.results)
    if not results:
        return [wording.not_measured(" ".join(file.reasons))]
    lines = [line] if (line := wording.overall_line(file)) else []
    classifiers = [r for r in results if "classes" in r.details and "no_category" not in r.details]
    lines += _probability(classifiers[0]) if classifiers else []
    lines += _single_measures(results, is_unusual=bool(file.overall and file.overall.unusual))
    if lines and file.screen and file.screen.findings and not file.not_ranked:
        lines.append("These measures assume an EEG without findings, so the findings come first")
    return lines or ["No measure can be ranked among healthy people with this kind of recording"]


def _conditions(file: FileResults, recording: Recording) -> list[str]:
    eeg = [c for c, link in zip(recording.channels, recording.wiring.links, strict=True) if link]
    electrodes = counted(len(recording.electrodes), "electrode")
    what = f"{length(recording.duration_s)} of EEG from {electrodes}"
    what += f" at {max(channel.sfreq for channel in eeg):g} Hz" if eeg else ""
    what += f", with {counted(len(recording.gaps), 'gap')}" if recording.gaps else ""
    age = "The age is not known" if recording.age_years is None else f"Age {recording.age_years}"
    lines = [f"{what}. {age}"]
    for subject, name in _ACTIVATIONS.items():
        if spans := recording.marked.spans(subject):
            lines.append(
                f"{name} is marked at {listed(clock(max(start, 0)) for start, _ in spans)}"
            )
    return lines + [f"Caution: {text}" for text in (file.screen.warnings if file.screen else ())]


def _notes_by_section(screening: Screening) -> dict[str, list[str]]:
    notes: dict[str, list[str]] = {"conditions": [], "background": [], "sleep": []}
    for note in screening.notes:
        if "slowing" in note or "background" in note:
            notes["background"].append(note)
        else:
            notes["sleep" if "sleep" in note else "conditions"].append(without_options(note))
    return notes


def _rhythm_and_states(screening: Screening) -> tuple[str, str]:
    if not screening.seconds_judged:
        return "Not judged", "Not judged"
    rhythm, _, states = wording.background(screening).partition("; ")
    if any(note.startswith("the background was not judged") for note in screening.notes):
        rhythm = ""
    return rhythm, f"The person {states}" if states.startswith("seems") else states


def _findings(screening: Screening, kinds: Sequence[str]) -> list[str]:
    standing, dismissed = (
        sorted((f for f in findings if f.kind in kinds), key=lambda f: f.onset_s)
        for findings in (screening.findings, screening.dismissed)
    )
    lines = [*_lines(standing), *map(wording.finding_line, dismissed)]
    if len(lines) > MOST_LISTED:
        return [*lines[:MOST_LISTED], f"And {len(lines) - MOST_LISTED} more, in the appendix"]
    return lines


def _lines(findings: Sequence[Finding]) -> Iterable[str]:
    """A seizure that a person marked and that the screen found too is one seizure."""
    marked = [f for f in findings if f.kind == "seizure" and f.is_marked]
    found = [f for f in findings if f.kind == "seizure" and not f.is_marked]
    for finding in findings:
        line = wording.finding_line(finding)
        if finding in marked:
            same = [wording.finding_line(other) for other in found if _overlap(finding, other)]
            yield " The screen found it too: ".join([line, *same])
        elif finding not in found or not any(_overlap(finding, other) for other in marked):
            yield line


def _overlap(first: Finding, second: Finding) -> bool:
    return max(first.onset_s, second.onset_s) <= min(
        f.onset_s + f.duration_s for f in (first, second)
    )


def _none_found(screening: Screening, what: str) -> str:
    if not screening.seconds_judged:
        return "Not judged"
    return f"{what} was found in the {length(screening.seconds_judged)} that were screened"


def _artefacts(file: FileResults, recording: Recording) -> list[str]:
    review, lines = recording.review, []
    if review.bad_electrodes:
        lines.append(f"The reader marked {listed(review.bad_electrodes, 20)} as bad")
    if marked_s := seconds_of(recording.marked.by_reader("artefact")):
        lines.append(f"The reader marked {length(marked_s)} as artefact")
    if file.screen and (unjudged := wording.time_not_judged(file.screen)):
        lines.append(unjudged)
    for result in wording.for_a_clinician(file.results)[:1]:
        rejected = [
            (x["onset_s"], x["onset_s"] + x["duration_s"]) for x in result.details["spans_rejected"]
        ]
        causes = listed(
            _ARTEFACTS.get(name, f"{name} signal") for name in result.details["rejected_for"]
        )
        if rejected:
            lines.append(
                f"The measures leave out {length(seconds_of(union(rejected)))}, for {causes}"
            )
    return lines or ["None was marked, and no time was left out for artefact"]


def _probability(result: Result) -> list[str]:
    if result.score is None:
        return ["No probability is given, since this recording is unlike those of the training"]
    classes = result.details["classes"]
    return [
        f"{_CATEGORIES[str(result.category)].format(**classes)} The probability is "
        f"{wording.number(result.score)}, “{result.category}” (95% interval "
        f"{wording.interval(result)}), for people like those of the training, of whom "
        f"{classes['prevalence']:.0%} were in the {classes['positive']} group"
    ]


def _single_measures(results: Sequence[Result], is_unusual: bool) -> list[str]:
    ranked = [
        r for r in results if r.percentile is not None and r.details["variant"] != UNUSUALNESS
    ]
    outside = [
        f"{measure_name(result)} ({wording.rank(result)})"
        for result in ranked
        if not wording.is_usual(result)
    ]
    if outside:
        return [
            f"Outside the usual range of healthy people: {listed(outside)}. By chance, up to "
            f"{1 - 0.9 ** len(ranked):.0%} of healthy people have such a measure"
        ]
    if is_unusual or not ranked:  # then it is the measures together that are unusual
        return []
    return ["Each single measure lies within the usual range of healthy people"]


def measure_name(result: Result) -> str:
    """Several classifiers give a probability of the same thing, so theirs name the method."""
    if "classes" in result.details:
        return f"{result.score_name} by {str(result.method).replace('-', ' ')}".replace(
            "by combined", "by all methods"
        )
    return str(result.score_name)
