"""What an exported background model takes and gives, and the simulated inputs that prove it."""

from typing import Any

import numpy as np
from spox import Var

from interictal.background.result import Result
from interictal.background.scoring import Scorer
from interictal.bundle.contents import Bundle
from interictal.bundle.graphs import Arrays
from interictal.errors import RefusalError
from interictal.output import wording
from interictal.recording import Recording
from interictal.recording.arrays import Singles
from interictal.recording.electrodes import EARS, Wiring
from interictal.recording.recording import describe_channels
from interictal.usable.sharing import SharedWork
from interictal_training.export.whole import vectors
from interictal_training.export.whole.answer import CATEGORIES, STATUSES, answer
from interictal_training.export.whole.windows import Amplifier
from interictal_training.graphs.building import argument, doubles
from interictal_training.simulation.eeg import Person, simulate


class ScoreProduct:
    limits = (
        "A research measurement, not a diagnosis. Its models assume a normal-looking EEG and "
        "closed eyes, and this graph can tell neither. Run the screen's graph first, and pass on "
        "its `use`."
    )

    def __init__(self, bundle: Bundle, sfreq: float, labels: tuple[str, ...]) -> None:
        """A refusal continues a sentence about the model."""
        cleaning = bundle.settings.cleaning
        if cleaning.needs_whole_file:
            step = "ICA" if cleaning.ica != "off" else "sleep staging"
            raise RefusalError(
                f"needs {step}, which a standard ONNX graph cannot do. Train it again without "
                "[cleaning], or run it with `interictal score`"
            )
        self._bundle, self._sfreq, self._labels = bundle, sfreq, labels
        self.defaults: Arrays = {"use": np.array([True]), "age_years": np.array(np.nan, np.float32)}

    def graph(self, eeg_uv: Var) -> tuple[dict[str, Var], dict[str, Var]]:
        inputs = {"use": argument(np.bool_, "flags"), "age_years": argument(np.float32)}
        amplifier = Amplifier(eeg_uv, self._sfreq, self._labels, doubles(0))
        return inputs, answer(self._bundle, amplifier, inputs["use"], inputs["age_years"])

    def simulated_inputs(self) -> dict[str, Singles]:
        settings, sfreq, wiring = self._bundle.settings, self._sfreq, Wiring(self._labels)
        seconds = (settings.segments.min_windows + 3) * settings.signal.window_s + 0.7
        electrodes = [name for name in wiring.electrodes if name not in EARS]
        simulated = simulate(0, seconds, sfreq, electrodes, Person(alpha_uv=8)).uv
        clean = vectors.as_recorded(simulated, electrodes, wiring)

        faulty = clean.copy()
        faulty[:, round(sfreq / 2)] += 2000 * np.arange(len(clean))
        channels = describe_channels(sfreq, self._labels, "uV")
        montage = self._bundle.preprocessing.montage(wiring, channels)
        faulty[montage.sources[0]] = 50  # dead. Zeros could be taken for the reference
        too_short = clean[:, : round(settings.signal.window_s * sfreq / 2)]
        return {"clean": clean, "faulty": faulty, "too-short": too_short}

    def expected(self, uv: Singles) -> dict[str, Any]:
        return as_outputs(self._result(uv))

    def metadata(self) -> dict[str, str]:
        example = self._result(self.simulated_inputs()["clean"])
        meaning = wording.meaning(example) if example.status == "ok" else ""
        percentile = "The share of the healthy reference people who score lower, 0 to 100; or NaN."
        if not_ranked := example.details.get("not_ranked"):
            percentile = f"Always NaN, since {not_ranked}."
        return {
            "input.use": "Optional. bool (samples): true where the time may be used.",
            "input.age_years": "Optional. float32 scalar, for a model whose reference follows age.",
            "output.score": f"The {example.score_name}, or NaN if refused or withheld. {meaning}",
            "output.percentile": percentile,
            "output.seconds_used": "The clean EEG that the score rests on; 0 if refused.",
            "output.category": f"-1: none; {vectors.codes(CATEGORIES)}",
            "output.status": vectors.codes(STATUSES),
        }

    def _result(self, uv: Singles) -> Result:
        recording = Recording.from_array(uv, self._sfreq, self._labels)
        return Scorer(self._bundle).score(recording, "all", SharedWork()).result


def as_outputs(result: Result) -> dict[str, float | None]:
    """What the graph must give for this result. None stands for NaN."""
    return {
        "score": result.score,
        "percentile": result.percentile,
        "seconds_used": result.seconds_used or 0.0,
        "category": CATEGORIES.index(result.category) if result.category else -1,
    }
