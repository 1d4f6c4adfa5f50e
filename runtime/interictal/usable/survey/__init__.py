"""What shows only over a whole recording: odd electrodes, and narrow interference lines."""

from collections.abc import Sequence
from dataclasses import dataclass

from interictal.errors import listed
from interictal.recording.electrodes import TEN_TWENTY, Wiring
from interictal.recording.recording import Recording
from interictal.recording.spans import Span
from interictal.usable.survey.electrodes import bridged_electrodes, isolated_electrodes
from interictal.usable.survey.lines import HIGHEST_MEASURED_HZ, Line, find_lines
from interictal.usable.survey.spectra import sample_spectra


@dataclass(frozen=True)
class Survey:
    """`isolated` electrodes do not follow their neighbours. `bridged` pairs carry one signal."""

    isolated: tuple[str, ...] = ()
    bridged: tuple[tuple[str, str], ...] = ()
    lines: tuple[Line, ...] = ()

    @property
    def spoiling_hz(self) -> list[float]:
        """The lines that lie among the frequencies that the methods measure."""
        return [line.hz for line in self.lines if line.hz <= HIGHEST_MEASURED_HZ]

    def warnings(self) -> list[str]:
        warnings = []
        if self.isolated:
            warnings.append(
                f"slow activity at {listed(self.isolated)} does not follow the neighbouring "
                "electrodes, as with poor contact, so it is taken as a fault"
            )
        if self.bridged:
            pairs = listed(f"{first} with {second}" for first, second in self.bridged)
            warnings.append(f"bridged electrodes, which carry nearly the same signal: {pairs}")
        if self.lines:
            largest_first = sorted(self.lines, key=lambda line: -line.rms_uv)
            lines = listed(
                (f"{line.hz:.1f} Hz ({line.rms_uv:.1f} uV)" for line in largest_first), 6
            )
            effect = "It is not removed, and can shift the scores"
            if not self.spoiling_hz:
                effect = "It lies above the bands that are measured"
            warnings.append(f"a narrow interference line at {lines}. {effect}")
        return warnings


def survey(recording: Recording, spans: Sequence[Span]) -> Survey:
    """Look at up to four minutes of `spans`, spread evenly."""
    isolated: list[str] = []
    bridged: list[tuple[str, str]] = []
    lines: list[Line] = []
    for paths in surveyed_groups(recording.wiring):
        if spectra := sample_spectra(recording, paths, spans):
            isolated += isolated_electrodes(spectra)
            bridged += bridged_electrodes(spectra)
            lines += [
                line
                for line in find_lines(spectra)
                if not any(abs(line.hz - known.hz) < 0.3 for known in lines)
            ]
    return Survey(tuple(isolated), tuple(bridged), tuple(sorted(lines)))


def surveyed_groups(wiring: Wiring) -> list[dict[str, dict[int, int]]]:
    """A reference electrode has an empty path. It matters only if a model may use it too."""
    return [
        {name: path for name, path in group.items() if path or name in TEN_TWENTY}
        for group in wiring.groups()
    ]
