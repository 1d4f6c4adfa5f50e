"""One set of damaged recordings, on which NumPy, the ONNX graph and C must all agree."""

import numpy as np

from interictal_training.simulation.eeg import Person, simulate


def vectors(electrodes, sfreq, count=40):
    """Simulated. Many of the faults are near their thresholds."""
    rng = np.random.default_rng(1)
    clean = simulate(2, 81, sfreq, electrodes, Person(alpha_uv=8)).uv

    def test_signal(x):
        wave = np.sin(np.arange(x.shape[1]) * rng.uniform(0.02, 0.3))
        return rng.uniform(20, 500) * wave + rng.normal(0, rng.uniform(0.1, 3), x.shape)

    of_one = [
        lambda x: x * 0 + 3,
        lambda x: np.clip(x, *np.percentile(x, [rng.uniform(0, 8), 96])),
        lambda x: np.clip(x * 1e3, -60, 60),
        lambda x: x * rng.uniform(5, 30),
        lambda x: x * rng.uniform(0.02, 0.1),
        lambda x: x + rng.uniform(80, 400) * (np.arange(len(x)) > len(x) // 2),
        lambda x: x + rng.normal(0, rng.uniform(30, 70), len(x)),
        lambda x: np.where(np.arange(len(x)) < 6, np.nan, x),
        lambda x: x + 3e6,
    ]
    of_all = [test_signal, lambda x: rng.uniform(0, 1) * x + rng.normal(0, 12, x.shape)]
    for number in range(count):
        uv = clean.copy()
        for turn in range(rng.integers(1, 5)):
            start = rng.integers(uv.shape[1] - 200) * (rng.random() < 0.8)
            time = slice(start, start + int(rng.choice([0.8, 10, 100]) * sfreq))
            if number % 3 == 0 and turn == 0:
                uv[:, time] = of_all[number % 2](uv[:, time])
            else:
                row = rng.integers(len(uv))
                uv[row, time] = of_one[rng.integers(len(of_one))](uv[row, time])
        yield uv.astype(np.float32).astype(float)
