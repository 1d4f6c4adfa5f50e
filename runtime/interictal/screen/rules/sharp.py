"""Sharp transients, by the six criteria of the IFCN (Kane et al. 2017; Kural et al. 2020).

Transients that are alike in shape and field form a group. The criteria are applied to the mean of
its clearest members, in which the background has cancelled.
"""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from interictal.recording.arrays import Flags, Singles
from interictal.recording.median import median
from interictal.screen.findings import Finding, where
from interictal.screen.layout import PLACES, RING, Layout
from interictal.screen.method import SFREQ
from interictal.screen.pages import Pages
from interictal.screen.rules.candidates import Candidate
from interictal.screen.rules.fields import NEIGHBOURS, Field, judge_field, moving_mean
from interictal.screen.rules.transients import BEFORE, Transient, TransientFinder, sharpness

_MOST_KEPT = 100  # at each electrode
_MOST_AVERAGED, _MOST_GROUPS = 10, 12
_HALF_WIDTH_MS = (22.0, 110.0)  # about 40 to 200 ms at the base
_ALIKE = 0.6
# A group's value is the standout of its third clearest member. Artefacts seldom recur alike, so
# one or two members count for less. So does a positive peak, and each criterion short of five.
_FOR_MEMBERS = (0.4, 0.6, 1.0)
_MOST_VALUE = (6.0, 7.0, 9.0)  # so that size alone never makes up for the rest
_IF_POSITIVE, _FOR_EACH_UNMET = 0.6, 0.8
_FULL_SPREAD = 0.16  # a narrower field counts for less too


class SharpTransients:
    """Keeps the clearest at each electrode, so that its memory does not grow."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._finder = TransientFinder()
        self._kept: list[list[Transient]] = [[] for _ in PLACES]
        self._found = [0] * len(PLACES)

    def push(self, pages: Pages, skipped: Flags) -> None:
        """`skipped` flags pages whose discharges are part of a pattern, or are the heartbeat."""
        for transient in self._finder.find(pages, skipped):
            kept = self._kept[transient.place]
            kept.append(transient)
            self._found[transient.place] += 1
            if len(kept) > _MOST_KEPT:
                kept.pop(int(np.argmin([other.standout for other in kept])))

    def candidates(self, judged_s: float) -> list[Candidate]:
        """One for each group that is no artefact."""
        transients = sorted((t for kept in self._kept for t in kept), key=lambda t: -t.standout)
        candidates = []
        for members in _groups(transients):
            if judged := _judge_group(members):
                value, field, criteria = judged
                finding = self._finding(members, field, criteria, judged_s)
                candidates.append(Candidate("sharpness", value, finding))
        return candidates

    def _finding(
        self, members: list[Transient], field: Field, criteria: int, judged_s: float
    ) -> Finding:
        # Where not all were kept, each member stands for its share of those that were found.
        count = round(sum(self._found[t.place] / len(self._kept[t.place]) for t in members))
        per_minute = round(60 * count / judged_s, 2)
        electrodes = self._layout.names(field.places)
        how_many = f"Possible sharp transients {where(field.side, electrodes)}: {count} alike"
        if count == 1:
            how_many = f"Possible sharp transient {where(field.side, electrodes)}: only one"
        return Finding(
            kind="sharp-transient",
            side=field.side,
            electrodes=electrodes,
            onset_s=round(members[0].time_s - 0.1, 3),
            duration_s=0.4,
            text=f"{how_many}, {per_minute:g} a minute, meeting {criteria} of the 6 IFCN criteria",
            count=count,
            per_minute=per_minute,
            examples_s=tuple(transient.time_s for transient in members[:_MOST_KEPT]),
        )


def _groups(transients: list[Transient]) -> Iterator[list[Transient]]:
    """The transients come clearest first. A group starts from the one that most are like."""
    if not transients:
        return
    shapes = np.array([transient.pattern for transient in transients])
    standouts = np.array([transient.standout for transient in transients])
    alike = shapes @ shapes.T > _ALIKE
    free = np.ones(len(transients), dtype=bool)
    for _ in range(_MOST_GROUPS):
        if not free.any():
            return
        seed = int((alike @ (free * standouts**2) * free).argmax())
        mean = shapes[alike[seed] & free].mean(axis=0)
        members = free & (shapes @ mean > _ALIKE * np.linalg.norm(mean))
        members[seed] = True
        free &= ~members
        members &= standouts >= median(standouts[members][:3]) / 2  # smaller ones join by chance
        yield [transients[index] for index in np.flatnonzero(members).tolist()]


def _judge_group(members: list[Transient]) -> tuple[float, Field, int] | None:
    """The group's value, its field and the criteria that it meets; None for an artefact."""
    clearest = members[:_MOST_AVERAGED]
    ((place, sign), _), *_ = Counter((t.place, t.sign) for t in clearest).most_common()
    waves = np.mean([t.waves / np.ptp(t.waves[t.place]) for t in clearest], axis=0)
    working = np.any([transient.working for transient in clearest], axis=0)
    field, spread = _clearest_field(waves, place, working)
    upright = sign * waves[place]
    upright -= median(upright[: BEFORE - 10])
    rise, fall = _half_widths(upright)
    is_pointed = _HALF_WIDTH_MS[0] <= 1000 * (rise + fall) / SFREQ <= _HALF_WIDTH_MS[1]
    if field.artefact or not is_pointed:
        return None

    # It is pointed, unlike the background, and has a field. These are the other three criteria.
    has_unequal_slopes = max(rise, fall) > 1.15 * min(rise, fall)
    has_slow_wave = np.abs(moving_mean(upright, 13)[BEFORE + 18 :]).max() > 0.2 * upright[BEFORE]
    disturbs_background = upright[BEFORE + 8 :].std() > 1.3 * upright[: BEFORE - 8].std()
    criteria = 3 + int(has_unequal_slopes) + int(has_slow_wave) + int(disturbs_background)

    deciding = min(len(members), len(_FOR_MEMBERS)) - 1
    value = min(members[deciding].standout * _FOR_MEMBERS[deciding], _MOST_VALUE[deciding])
    if not has_slow_wave:
        value *= _FOR_EACH_UNMET  # it counts twice, since muscle and wickets lack it
    if np.ptp(upright[: BEFORE - 10]) > 0.5 * upright[BEFORE]:
        value *= _FOR_EACH_UNMET  # it is one of a run of waves
    value *= _FOR_EACH_UNMET ** max(5 - criteria, 0) * (_IF_POSITIVE if sign > 0 else 1)
    return value * float(np.clip(spread / _FULL_SPREAD, 0, 1)), field, criteria


def _clearest_field(waves: Singles, place: int, working: Flags) -> tuple[Field, float]:
    """The field, and its spread less the background that is left, which can pass for a field.

    A short lag hides alpha, and a long one hides muscle. The one that leaves less is taken.
    """
    side = place // RING
    neighbours = [side * RING + other for other in NEIGHBOURS[place % RING]]
    by_lag = []
    for lag in (2, 5):
        sharp = sharpness(waves, lag)
        before = sharp[neighbours, 5 : BEFORE - 12].std(axis=1).max()
        by_lag.append((float(before / max(abs(sharp[place, BEFORE]), 1e-9)), lag))
    left_over, lag = min(by_lag)
    field = judge_field(sharpness(waves, lag)[:, BEFORE - 6 : BEFORE + 7], side, working)
    return field, field.spread - 0.5 * left_over


def _half_widths(upright: Singles) -> tuple[float, float]:
    """In samples, from the peak to where the wave has fallen to half of it, before and after."""
    peak = BEFORE - 1 + int(upright[BEFORE - 1 : BEFORE + 2].argmax())
    half = upright[peak] / 2
    widths = []
    for away in (upright[peak::-1], upright[peak:]):
        below = int((away <= half).argmax())
        if below == 0:
            return math.inf, math.inf
        widths.append(below - float((half - away[below]) / (away[below - 1] - away[below])))
    return widths[0], widths[1]
