"""Join pages into episodes of periodic or rhythmic activity, and apply the ACNS rule for seizures.

That rule (Hirsch et al. 2021) asks for ten seconds of discharges faster than 2.5 Hz, or of a
pattern that evolves. Here only its frequency is followed for evolution.
"""

from dataclasses import dataclass, field

import numpy as np

from interictal.recording.arrays import Flags
from interictal.screen.findings import Finding, FindingKind, FindingSide, where
from interictal.screen.layout import Layout
from interictal.screen.method import PAGE_S, STEP_S
from interictal.screen.pages import Pages
from interictal.screen.rules.candidates import Candidate
from interictal.screen.rules.periodic import Discharges, find_periodic
from interictal.screen.rules.rhythms import Rhythm, find_rhythms

_LEAST_RHYTHM = 0.4  # to continue an episode. Its best page must pass the bundle's limit
_FASTEST_DELTA_HZ = 4.0
_SEIZURE_HZ = 2.5
_WHOLE_PAGE = 0.65  # the repetition of a rhythm that fills ten seconds
_SPIKY_SHARE, _LARGE_UV = 0.2, 40.0
_EVOLUTION_HZ, _EVOLUTION_PAGES = 1.0, 6
_MOST_EPISODES = 50  # of each kind; the clearest are kept


@dataclass
class _Episode:
    """`hz`, `side` and `places` are those of its best page."""

    start_s: float
    stop_s: float
    value: float = 0.0
    hz: float = 0.0
    side: FindingSide = "both"
    places: tuple[int, ...] = ()
    recent_hz: list[float] = field(default_factory=list)
    why_seizure: str = ""
    is_provoked: bool = True

    def add(self, value: float, hz: float, side: FindingSide, places: tuple[int, ...]) -> None:
        self.recent_hz = [*self.recent_hz, hz][-_EVOLUTION_PAGES:]
        if value > self.value:
            self.value, self.hz, self.side, self.places = value, hz, side, places


class Patterns:
    """Follows the pages of a recording in order."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._periodic: list[_Episode] = []
        self._rhythmic: list[_Episode] = []

    def push(self, pages: Pages, provoked: Flags, least_periodic: float) -> Flags:
        """`provoked` flags activations, in which only seizures count.

        Returns the pages whose discharges are thus explained, and are no separate transients.
        """
        explained = np.zeros(len(provoked), dtype=bool)
        found = zip(find_periodic(pages), find_rhythms(pages, _LEAST_RHYTHM), strict=True)
        for row, (discharges, rhythm) in enumerate(found):
            is_seizure = False
            if rhythm:
                episode = self._add_rhythm(rhythm, float(pages.onsets_s[row]))
                episode.is_provoked &= bool(provoked[row])
                is_seizure = bool(episode.why_seizure)
            if discharges and discharges.field.artefact == "heart":
                explained[row] = True
            elif discharges and not discharges.field.artefact:
                self._add_discharges(discharges).is_provoked &= bool(provoked[row])
                explained[row] = discharges.value >= least_periodic
            explained[row] |= is_seizure
        return explained

    def candidates(self) -> list[Candidate]:
        candidates = []
        for measure, episodes in (("periodicity", self._periodic), ("rhythmicity", self._rhythmic)):
            for episode in episodes:
                if finding := self._finding(episode, measure):
                    candidates.append(Candidate(measure, episode.value, finding))
        return candidates

    def _add_rhythm(self, rhythm: Rhythm, onset_s: float) -> _Episode:
        episode = self._continued(self._rhythmic, onset_s, onset_s + PAGE_S, rhythm.hz)
        episode.add(rhythm.value, rhythm.hz, rhythm.side, rhythm.places)
        is_discharges = rhythm.fast_share > _SPIKY_SHARE or rhythm.rms_uv > _LARGE_UV
        is_fast = _SEIZURE_HZ < rhythm.hz <= _FASTEST_DELTA_HZ
        if is_fast and is_discharges and rhythm.value >= _WHOLE_PAGE:
            episode.why_seizure = episode.why_seizure or f"discharges at {rhythm.hz:.1f} Hz"
        elif _evolves(episode.recent_hz):
            first_hz, last_hz = episode.recent_hz[0], episode.recent_hz[-1]
            evolution = f"a rhythm that evolves from {first_hz:.1f} to {last_hz:.1f} Hz"
            episode.why_seizure = episode.why_seizure or evolution
        return episode

    def _add_discharges(self, discharges: Discharges) -> _Episode:
        start_s, stop_s, hz = discharges.start_s, discharges.stop_s, discharges.hz
        episode = self._continued(self._periodic, start_s, stop_s, None)
        episode.add(discharges.value, hz, discharges.field.side, discharges.field.places)
        stays_fast = min(episode.recent_hz[-2:]) > _SEIZURE_HZ
        if stays_fast and episode.stop_s - episode.start_s >= PAGE_S - 1:
            episode.why_seizure = episode.why_seizure or f"discharges at {hz:.1f} Hz"
        return episode

    @staticmethod
    def _continued(
        episodes: list[_Episode], start_s: float, stop_s: float, hz: float | None
    ) -> _Episode:
        """The last episode if this goes on from it, and otherwise a new one."""
        if episodes and start_s <= episodes[-1].stop_s + STEP_S / 2:
            last_hz = episodes[-1].recent_hz[-1]
            if hz is None or max(hz, last_hz) < 1.5 * min(hz, last_hz):
                episodes[-1].stop_s = max(episodes[-1].stop_s, stop_s)
                return episodes[-1]
        if len(episodes) >= _MOST_EPISODES:
            episodes.remove(min(episodes, key=_importance))
        episodes.append(_Episode(start_s, stop_s))
        return episodes[-1]

    def _finding(self, episode: _Episode, measure: str) -> Finding | None:
        electrodes = self._layout.names(episode.places)
        place, duration_s = where(episode.side, electrodes), episode.stop_s - episode.start_s
        kind: FindingKind
        if episode.why_seizure:
            kind, what = "seizure", f"seizure by the ACNS rule: {episode.why_seizure}"
        elif episode.is_provoked:
            return None
        elif measure == "periodicity":
            kind, what = "periodic", f"periodic discharges at {episode.hz:.1f} Hz"
        elif episode.hz <= _FASTEST_DELTA_HZ:
            kind, what = "rhythmic", f"rhythmic delta activity at {episode.hz:.1f} Hz"
        else:
            return None  # steady theta is as often a slow background, or interference
        return Finding(
            kind=kind,
            side=episode.side,
            electrodes=electrodes,
            onset_s=round(episode.start_s, 3),
            duration_s=round(duration_s, 3),
            text=f"Possible {what} {place}, for about {duration_s:.0f} s",
            frequency_hz=round(episode.hz, 1),
        )


def _importance(episode: _Episode) -> tuple[bool, bool, float]:
    return bool(episode.why_seizure), episode.hz <= _FASTEST_DELTA_HZ, episode.value


def _evolves(recent_hz: list[float]) -> bool:
    """Whether the frequency has changed at least twice, always the same way, and by enough."""
    steps = np.diff(recent_hz)
    one_way = bool((steps >= 0).all() or (steps <= 0).all())
    return bool(one_way and np.count_nonzero(steps) >= 2 and abs(steps.sum()) >= _EVOLUTION_HZ)
