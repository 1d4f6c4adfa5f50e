"""Write the demo's recording: ``python -m interictal_training.simulation.demo OUT.edf``."""

import sys
from pathlib import Path

from interictal import atomic
from interictal_training.simulation.eeg import Person, simulate

if __name__ == "__main__":
    person = Person(alpha_uv=8.0, eyes_open_s=((60.0, 80.0),))
    atomic.write_file(Path(sys.argv[1]), simulate(0, 80.0, person=person).edf())
