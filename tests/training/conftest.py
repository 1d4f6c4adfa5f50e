import numpy as np
import pytest

from interictal_training.simulate import Person, simulate


@pytest.fixture(scope="session")
def cohort(tmp_path_factory):
    """A simulated cohort: 10 controls, and 12 patients with less alpha, least if `side` is left."""
    folder = tmp_path_factory.mktemp("cohort")
    rng = np.random.default_rng(0)
    rows = ["recording\tsubject\tgroup\tside\tcoin"]
    for index in range(22):
        side = "n/a" if index < 10 else ("left", "right")[index % 2]
        alpha_uv = {"n/a": 13, "right": 7, "left": 3}[side] * rng.uniform(0.85, 1.15)
        eeg = simulate(index, 40, person=Person(alpha_uv=alpha_uv))
        (folder / f"person{index}.edf").write_bytes(eeg.edf())
        group = "control" if index < 10 else "epilepsy"
        rows.append(f"person{index}.edf\tperson{index}\t{group}\t{side}\t{index // 2 % 2}")
    (folder / "cohort.tsv").write_text("\n".join(rows) + "\n")
    (folder / "quick.toml").write_text("[evaluation]\nrepeats = 2\n")
    return folder
