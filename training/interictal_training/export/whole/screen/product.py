"""What an exported screen takes and gives, and the simulated inputs that prove it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from spox import Var

from interictal.bundle.contents import Bundle
from interictal.bundle.graphs import Arrays
from interictal.recording import Recording
from interictal.recording.arrays import Singles
from interictal.recording.electrodes import EARS, Wiring
from interictal.screen.findings import ALL_SIDES, KINDS, Screening
from interictal.screen.layout import find_layout
from interictal.screen.screener import screen
from interictal.screen.states import STATES
from interictal.usable.sharing import SharedWork
from interictal_training.export.whole import arithmetic as ar
from interictal_training.export.whole import vectors
from interictal_training.export.whole.screen.answer import STATUSES, answer
from interictal_training.export.whole.screen.pages import PageGraph
from interictal_training.export.whole.windows import Amplifier
from interictal_training.graphs.building import argument
from interictal_training.simulation import transients
from interictal_training.simulation.eeg import Person, simulate


class ScreenProduct:
    limits = (
        "A research measurement, not a diagnosis. Findings are candidates for a reader to check in "
        "the traces. Without any, the EEG may still be abnormal; and time that was not judged may "
        "hold anything. Nobody's safety may depend on it."
    )

    def __init__(self, bundle: Bundle, sfreq: float, labels: tuple[str, ...]) -> None:
        self._bundle, self._sfreq, self._labels = bundle, sfreq, labels
        self._pages = PageGraph(bundle, sfreq, labels)
        self.defaults: Arrays = {
            "age_years": np.array(np.nan, np.float32),
            "earlier_pages": np.zeros((0, self._pages.width), np.float32),
            "start_s": np.array(0, np.float32),
        }

    def graph(self, eeg_uv: Var) -> tuple[dict[str, Var], dict[str, Var]]:
        inputs = {
            "age_years": argument(np.float32),
            "earlier_pages": argument(np.float32, "earlier", self._pages.width),
            "start_s": argument(np.float32),
        }
        amplifier = Amplifier(eeg_uv, self._sfreq, self._labels, ar.as_double(inputs["start_s"]))
        earlier_pages, age_years = inputs["earlier_pages"], inputs["age_years"]
        return inputs, answer(self._bundle, self._pages, amplifier, earlier_pages, age_years)

    def simulated_inputs(self) -> dict[str, Singles]:
        wiring, sfreq = Wiring(self._labels), self._sfreq
        electrodes = [name for name in wiring.electrodes if name not in EARS]
        focus = next(
            name for name in find_layout(wiring).electrodes[2::-1] + tuple(electrodes) if name
        )
        plain = simulate(0, 25.7, sfreq, electrodes, Person(alpha_uv=8)).uv
        slow = simulate(1, 60, sfreq, electrodes, Person(alpha_uv=12, alpha_hz=7.2)).uv
        eventful = vectors.as_recorded(
            _with_events(slow, electrodes, focus, sfreq), electrodes, wiring
        )
        clean = vectors.as_recorded(plain, electrodes, wiring)
        faulty = clean.copy()
        faulty[:, round(20 * sfreq) :] = 50
        faulty[next(row for row, link in enumerate(wiring.links) if link), : round(sfreq)] = np.nan
        too_short = clean[:, : round(4 * sfreq)]
        return {"clean": clean, "findings": eventful, "faulty": faulty, "too-short": too_short}

    def expected(self, uv: Singles) -> dict[str, Any]:
        recording = Recording.from_array(uv, self._sfreq, self._labels)
        return as_outputs(screen(self._bundle, recording, SharedWork()))

    def metadata(self) -> dict[str, str]:
        return {
            "kinds": ",".join(KINDS),
            "sides": ",".join(ALL_SIDES),
            "states": ",".join(STATES),
            "input.age_years": "Optional. float32 scalar. A child's EEG is normally slower.",
            "input.earlier_pages": f"Optional. float32 (pages, {self._pages.width}): the latest "
            "call's `pages`.",
            "input.start_s": "Optional. float32 scalar: the latest call's `keep_from_s`, at which "
            "`eeg_uv` then starts.",
            "output.findings": "(findings, 5), the most urgent first: kind, side, onset_s, "
            "duration_s and confidence. Kind and side count into `kinds` and `sides`, from 0.",
            "output.status": vectors.codes(STATUSES),
            "output.seconds_judged": "The time that was screened.",
            "output.judged": "(spans, 2): onset_s and duration_s of that time.",
            "output.states": "(spans, 3): a number into `states`, onset_s and duration_s.",
            "output.fit": "(spans, 2): the time that is fit for a background model.",
            "output.use": "bool (samples): the same time in `eeg_uv`, as such a model takes it.",
            "output.pages": "A row for each page that more samples cannot change.",
            "output.keep_from_s": "A caller who goes on needs the samples from this time on.",
        }


def as_outputs(screening: Screening) -> dict[str, Any]:
    """What the graph must give for this screening."""
    return {
        "findings": [
            [KINDS.index(f.kind), ALL_SIDES.index(f.side), f.onset_s, f.duration_s, f.confidence]
            for f in screening.findings
        ],
        "status": STATUSES.index(screening.status),
        "seconds_judged": screening.seconds_judged,
        "states": [[STATES.index(s.state), s.onset_s, s.duration_s] for s in screening.states],
    }


def _with_events(uv: Any, electrodes: Sequence[str], focus: str, sfreq: float) -> Any:
    """Four spikes, and then a rhythm that slows and grows for twenty seconds."""
    rng = np.random.default_rng(1)
    field = transients.dipole_field(electrodes, focus, rng)
    transients.plant(uv, sfreq, 120 * field, transients.spike_and_wave(sfreq, rng), [3, 8, 12, 17])
    share = np.linspace(0, 1, round(20 * sfreq))
    phase = 2 * np.pi * np.cumsum(7 - 4 * share) / sfreq
    wave = (70 + 80 * share) * (np.sin(phase) + 0.4 * np.cos(2 * phase))
    uv[:, round(35 * sfreq) :][:, : len(wave)] += field[:, None] * wave
    return uv
