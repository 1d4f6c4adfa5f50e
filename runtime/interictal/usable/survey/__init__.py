"""What shows only over a whole recording: odd electrodes, interference, and a misdescribed file."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from interictal.errors import listed
from interictal.recording.electrodes import TEN_TWENTY, Wiring
from interictal.recording.recording import Recording
from interictal.recording.spans import Span
from interictal.usable.survey import contradictions
from interictal.usable.survey.electrodes import bridged_electrodes, isolated_electrodes
from interictal.usable.survey.lines import HIGHEST_MEASURED_HZ, Line, find_lines
from interictal.usable.survey.spectra import SampledSpectra, sample_spectra


@dataclass(frozen=True)
class Survey:
    """`isolated` electrodes do not follow their neighbours. `bridged` pairs carry one signal."""

    isolated: tuple[str, ...] = ()
    bridged: tuple[tuple[str, str], ...] = ()
    lines: tuple[Line, ...] = ()
    contradictions: tuple[str, ...] = ()  # of the file by the signal, as warnings

    @property
    def spoiling_hz(self) -> list[float]:
        """The lines that lie among the frequencies that the methods measure."""
        return [line.hz for line in self.lines if line.hz <= HIGHEST_MEASURED_HZ]

    def warnings(self) -> list[str]:
        warnings = list(self.contradictions)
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
    groups = surveyed_groups(recording.wiring)
    return survey_of(sample_spectra(recording, paths, spans) for paths in groups)


def survey_of(groups: Iterable[SampledSpectra | None]) -> Survey:
    """From the spectra of each set of electrodes that share a reference."""
    isolated: list[str] = []
    bridged: list[tuple[str, str]] = []
    lines: list[Line] = []
    doubts: list[str] = []
    for spectra in filter(None, groups):
        isolated += isolated_electrodes(spectra)
        bridged += bridged_electrodes(spectra)
        found = find_lines(spectra)
        lines += [x for x in found if not any(abs(x.hz - known.hz) < 0.3 for known in lines)]
        if not any(line.hz <= 20 for line in found):  # a line has a field of its own
            doubts += contradictions.misplaced(spectra)
        doubts += contradictions.too_large(spectra, isolated)
        if contradictions.is_inverted(spectra):
            doubts.append(contradictions.INVERTED)
        if contradictions.is_too_fast(spectra):
            doubts.append(contradictions.RATE_IN_DOUBT)
    return Survey(
        tuple(isolated), tuple(bridged), tuple(sorted(lines)), tuple(dict.fromkeys(doubts))
    )


def surveyed_groups(wiring: Wiring) -> list[dict[str, dict[int, int]]]:
    """A reference electrode has an empty path. It matters only if a model may use it too."""
    return [
        {name: path for name, path in group.items() if path or name in TEN_TWENTY}
        for group in wiring.groups()
    ]
