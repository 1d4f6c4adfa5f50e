"""A signal that contradicts its file gets a warning, and a sound one gets none."""

import contradictions
import pytest

import interictal
from sleepers import joined, waking


@pytest.fixture(scope="module")
def blinking():
    return joined(waking(120, eyes_open_s=((0, 70),)), marks=())


@pytest.mark.quick
@pytest.mark.parametrize("fault", contradictions.FAULTS)
def test_each_fault_gets_its_own_warning(blinking, fault):
    assert contradictions.warning_checks(blinking) == set()
    warning = contradictions.warning_checks(contradictions.with_fault(blinking, fault))
    assert contradictions.FAULTS[fault][0] in warning


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("labels in alphabetical order", "do not fit their places"),
        ("Fp1 and O1 swapped", "O1 and Fp1 do not fit"),
        ("four gains of 3", "at T7, T8, P7 and P8, every band"),
    ],
)
def test_in_real_eeg_the_electrodes_are_named(data, fault, words):
    whole = interictal.read(data / "healthy-1020/mum01-closed.edf")
    answer = interictal.assess(contradictions.with_fault(whole, fault))
    assert words in " ".join(answer.screen.warnings)


def test_a_doubled_rate_is_neither_slowing_nor_ranked(data):
    whole = interictal.read(data / "healthy-1020/mum01-closed.edf")
    answer = interictal.assess(contradictions.with_fault(whole, "twice the rate"))
    assert "slowing" not in {finding.kind for finding in answer.screen.findings}
    assert (answer.overall, answer.not_ranked) == (None, "the file's rate is in doubt")


def test_few_real_recordings_get_one(data):
    paths = sorted(path for path in data.glob("*/*.edf") if path.parent.name != "formats")[::5]
    warned = [bool(contradictions.warning_checks(interictal.read(path))) for path in paths]
    assert sum(warned) <= 0.05 * len(warned)
