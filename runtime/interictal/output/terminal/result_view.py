"""One model's result in full, as ``--verbose`` and ``--model`` print it."""

from interictal.background.methods import BACKGROUND_METHODS
from interictal.background.result import Result
from interictal.output import wording
from interictal.output.terminal.console import paragraphs
from interictal.output.wording import number


def block(result: Result) -> list[str]:
    details = result.details
    others = [
        f"{name} {variant['score']:.2f} (percentile\xa0{variant['percentile']:.0f})"
        for name, variant in details["variants"].items()
        if name != details["variant"] and variant["percentile"] is not None
    ]
    items = _headline(result)
    items.append(("EEG used", wording.eeg_used(result)))
    if others:
        items.append(("Variants", ", ".join(others)))
    if "not_ranked" not in details:
        items += BACKGROUND_METHODS[str(result.method)].describe(details)
    return ["", str(result.model), *paragraphs(items + about(result))]


def about(result: Result) -> list[tuple[str, str]]:
    return [("Meaning", wording.meaning(result)), ("Trained on", result.details["trained_on"])]


def _headline(result: Result) -> list[tuple[str, str]]:
    details = result.details
    if result.score is None:
        return [("Score", "withheld: this recording is unlike those that the model was trained on")]
    items = [("Score", f"{number(result.score)} ({result.score_name})")]
    items += [("Interval", f"{wording.interval(result)} (95%, for other time of this recording)")]
    if result.category:
        largest = list(details["contributions"].items())[:3]
        items += [
            ("Category", f"{result.category} ({wording.cutoffs(result)})"),
            ("Driven by", "; ".join(f"{name}\xa0({x:+.2f})" for name, x in largest) or "nothing"),
        ]
    if result.percentile is None:
        return [*items, ("Standing", f"none: {details.get('not_ranked', 'it has no reference')}")]
    return [*items, ("Standing", wording.standing(result.percentile, details["reference_people"]))]
