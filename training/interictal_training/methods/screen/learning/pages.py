"""Make labelled pages: real EEG as it is, or changed, with simulated waves planted in it.

Nothing but the waves may give a label away. So waves are planted in every source, and pages
without any go through every step that the others go through.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import fft

from interictal.frontend.coefficients import Coefficients
from interictal.recording.arrays import Flags, Floats, Singles
from interictal.screen.layout import PLACES, RING, pair_weights, side_weights
from interictal.screen.method import PAGE_S, SFREQ
from interictal_training.methods.screen.learning.excerpts import Excerpt
from interictal_training.methods.screen.learning.labels import Labels
from interictal_training.methods.screen.learning.marks import Mark
from interictal_training.methods.screen.learning.planting import MARGIN_S, change_and_plant
from interictal_training.simulation.waves.scene import Scene

# The share of the pages that start from each kind of real time. All others start from any time.
_MARKED_SHARE, _MISTAKEN_SHARE, _UNTOUCHED_SHARE = 0.17, 0.05, 0.04
_DISMISSED_SHARE = 0.12

_SAMPLES = (PAGE_S + 2 * MARGIN_S) * SFREQ  # with a margin, in which the filters settle
_HZ = fft.rfftfreq(_SAMPLES, 1 / SFREQ)
_MIRROR = np.roll(np.arange(len(PLACES)), RING)
_OTHER_SIDE = {"left": "right", "right": "left"}
# The places that common caps and headsets have on a side.
_CAPS = ((0, 1, 2, 3, 5, 6, 7), (0, 1, 2, 3, 4, 6, 7), (0, 2, 4, 6), (1, 2, 3, 4, 7), (4, 6, 7))

Moment = tuple[Excerpt, float]  # with the time of a page's middle


@dataclass
class Page:
    """`uv` is ``(places, samples)``, with margins. Marks count from the page's start."""

    uv: Floats
    working: Flags
    marks: list[Mark]
    is_quiet: bool


@dataclass
class PageSource:
    """`mistaken` are the moments at which the network has found too much."""

    excerpts: Sequence[Excerpt]
    coefficients: Coefficients
    mistaken: list[Moment] = field(default_factory=list)

    def __post_init__(self) -> None:
        marks = [(excerpt, mark) for excerpt in self.excerpts for mark in excerpt.marks]
        self._dismissed = [(excerpt, mark) for excerpt, mark in marks if mark.dismissed]
        self._marked = [(excerpt, mark) for excerpt, mark in marks if not mark.dismissed]
        self._marked_shares = _even_shares([(m.kind, e.subject) for e, m in self._marked])
        self._plain = [excerpt for excerpt in self.excerpts if not excerpt.marks] or self.excerpts
        self._plain_shares = _even_shares([(e.site, e.subject) for e in self._plain])
        taps = self.coefficients.filter_taps() * 2.0**-self.coefficients.filter_shift
        self._band_pass = np.abs(fft.rfft(taps, _SAMPLES))

    def page(self, rng: np.random.Generator) -> tuple[Singles, Labels]:
        """``(pairs, samples)`` in µV, and its labels."""
        drawn = rng.random()
        if drawn < _UNTOUCHED_SHARE:
            page = _cut(self._any_moment(rng), 1.0)
            return _in_pairs(page.uv, page.working), _labels_of(page)
        is_plain = False
        if drawn < _UNTOUCHED_SHARE + _MISTAKEN_SHARE and self.mistaken:
            excerpt, middle_s = self.mistaken[rng.integers(len(self.mistaken))]
            moment = excerpt, middle_s + rng.uniform(-2, 2)
        elif drawn < _UNTOUCHED_SHARE + _MISTAKEN_SHARE + _DISMISSED_SHARE and self._dismissed:
            moment = _within(rng, *self._dismissed[rng.integers(len(self._dismissed))])
        elif drawn > 1 - _MARKED_SHARE and self._marked:
            chosen = rng.choice(len(self._marked), p=self._marked_shares)
            moment = _within(rng, *self._marked[chosen])
        else:
            moment, is_plain = self._any_moment(rng), True

        page = self._varied(rng, moment, is_plain)
        labels = _labels_of(page)
        scene = Scene(rng, PLACES, SFREQ, page.uv, page.working)
        uv, added = change_and_plant(scene, page.uv, labels, is_plain and not page.marks)
        spectra = (fft.rfft(uv) + fft.rfft(added) * self._band_pass) * _clinic_filters(scene)
        return _in_pairs(fft.irfft(spectra), page.working), labels

    def _any_moment(self, rng: np.random.Generator) -> Moment:
        excerpt = self._plain[rng.choice(len(self._plain), p=self._plain_shares)]
        return excerpt, rng.uniform(0, excerpt.duration_s)

    def _varied(self, rng: np.random.Generator, moment: Moment, is_plain: bool) -> Page:
        """As if from another person, amplifier or cap."""
        speed = 1.0
        if rng.random() < 0.6:
            speed = rng.uniform(0.55, 1.15) if is_plain else rng.uniform(0.75, 1.3)
        page = _cut(moment, speed)
        has_spikes = any(mark.kind == "spike" for mark in page.marks)
        if not page.is_quiet and not has_spikes:
            page.uv = _elsewhere_on_the_head(rng, page.uv)
        if rng.random() < 0.3:
            _mix_in(rng, page, _cut(self._any_moment(rng), 1.0))
        page.uv *= np.exp(rng.uniform(-0.75, 0.65) + rng.normal(0, 0.05, (len(PLACES), 1)))
        if rng.random() < 0.5:
            page.uv, page.working = page.uv[_MIRROR], page.working[_MIRROR]
            page.marks = [replace(m, side=_OTHER_SIDE.get(m.side, m.side)) for m in page.marks]
        fewer = page.working & _electrodes_left(rng)
        if fewer.reshape(2, RING).sum(axis=1).min() >= (5 if page.marks else 2):
            page.working = fewer
        return page


def _even_shares(groups_and_people: Sequence[tuple[str, str]]) -> Floats:
    """Each group counts alike, and so does each person within it."""
    entries = Counter(groups_and_people)
    people = Counter(group for group, _ in entries)
    shares = np.array([1 / (entries[key] * people[key[0]]) for key in groups_and_people])
    return shares / max(shares.sum(), 1e-9)


def _within(rng: np.random.Generator, excerpt: Excerpt, mark: Mark) -> Moment:
    start_s, stop_s = max(mark.onset_s, 0), min(mark.stop_s, excerpt.duration_s)
    return excerpt, rng.uniform(start_s, stop_s) + rng.uniform(-3, 3)


def _cut(moment: Moment, speed: float) -> Page:
    """At a `speed` below 1, every frequency is lower."""
    excerpt, middle_s = moment
    samples = fft.next_fast_len(round(_SAMPLES * speed), real=True)
    speed, recorded = samples / _SAMPLES, excerpt.uv.shape[1]
    margin = round(MARGIN_S * SFREQ * speed)
    first = min(round(middle_s * SFREQ) - samples // 2, recorded - samples + margin)
    first = max(first, -margin)
    # Beyond its ends, an excerpt runs on backwards.
    wanted = np.abs(np.arange(first, first + samples))
    uv = excerpt.uv[:, np.minimum(wanted, 2 * (recorded - 1) - wanted)]
    if samples != _SAMPLES:
        uv = fft.irfft(fft.rfft(uv), _SAMPLES) / speed
    marks = [mark.moved((first + margin) / SFREQ, speed) for mark in excerpt.marks]
    marks = [mark for mark in marks if mark.onset_s < PAGE_S + 1 and mark.stop_s > -1]
    return Page(uv.astype(float), excerpt.working, marks, excerpt.is_quiet)


def _elsewhere_on_the_head(rng: np.random.Generator, uv: Floats) -> Floats:
    """A few patients cannot show every place and polarity that a seizure can have."""
    rings = uv.reshape(2, RING, -1)
    if rng.random() < 0.3:
        rings = np.roll(rings, rng.choice([-2, -1, 1, 2]), axis=1)
    if rng.random() < 0.15:  # the two chains change places
        rings = rings[:, -np.arange(RING)]
    if rng.random() < 0.2:
        rings = -rings
    return rings.reshape(uv.shape)


def _mix_in(rng: np.random.Generator, page: Page, other: Page) -> None:
    """Add another person's EEG. At times the page's own begins or ends, as at a seizure's onset."""
    if other.marks:
        return
    own_share = np.ones(_SAMPLES)
    other_share = own_share * rng.uniform(0.15, 0.6) * page.uv.std() / (other.uv.std() + 1)
    if rng.random() < 0.4:
        change_s, begins = rng.uniform(2, PAGE_S - 2), rng.random() < 0.6
        after_s = np.arange(_SAMPLES) / SFREQ - MARGIN_S - change_s
        own_share = np.clip(0.5 + (after_s if begins else -after_s) / rng.uniform(0.3, 2), 0, 1)
        other_share = np.maximum(other_share, 1 - own_share)
        first_s, last_s = (change_s, np.inf) if begins else (-np.inf, change_s)
        page.marks = [
            replace(mark, onset_s=max(mark.onset_s, first_s), stop_s=min(mark.stop_s, last_s))
            for mark in page.marks
            if mark.onset_s < last_s and mark.stop_s > first_s
        ]
    page.uv = own_share * page.uv + other_share * other.uv
    page.is_quiet &= other.is_quiet


def _electrodes_left(rng: np.random.Generator) -> Flags:
    """A smaller cap at times, and at times a dead electrode or two."""
    on_a_side = np.ones(RING, dtype=bool)
    drawn = rng.random()
    if drawn < 0.2:  # the first two are the most common
        on_a_side = np.isin(np.arange(RING), _CAPS[rng.integers(2 if drawn < 0.14 else len(_CAPS))])
    elif drawn < 0.24:
        on_a_side = rng.permutation(RING) < rng.integers(2, RING)
    dead = rng.random(len(PLACES)) < (0.1 if rng.random() < 0.15 else 0)
    return np.tile(on_a_side, 2) & ~dead


def _clinic_filters(scene: Scene) -> Floats:
    """Many files were filtered before they were saved, some with a shift of phase."""
    response = np.ones(len(_HZ), dtype=complex)
    if scene.chance(0.3):
        response *= 1j * _HZ / (1j * _HZ + scene.between(0.3, 1.6))
    elif scene.chance(0.15):
        response *= _HZ**4 / (_HZ**4 + scene.between(0.6, 1.2) ** 4)
    if scene.chance(0.25):
        response /= np.sqrt(1 + (_HZ / scene.between(15, 40)) ** scene.one_of((2, 4, 8)))
    return response


def _labels_of(page: Page) -> Labels:
    labels = Labels(page.is_quiet)
    for mark in sorted(page.marks, key=lambda mark: not mark.dismissed):
        labels.add_marked(mark)
    return labels


def _in_pairs(uv: Floats, working: Flags) -> Singles:
    on_the_page = uv[:, MARGIN_S * SFREQ : -MARGIN_S * SFREQ]
    return (pair_weights() @ side_weights(tuple(working.tolist())) @ on_the_page).astype(np.float32)
