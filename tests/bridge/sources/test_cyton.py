import os
import select

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from damage import damaged, decoded, injuries, placed
from interictal import Recording
from interictal_bridge.sources.base import LossCounts
from interictal_bridge.sources.cyton import CytonDecoder
from interictal_training.simulation.eeg import Person, simulate

pytestmark = pytest.mark.quick

UV = 4.5e6 / 24 / 8388607
STEPS = np.random.default_rng(0).integers(-(2**23), 2**23, (16, 600))
GREETING = b"OpenBCI V3 8-16 channel\nOn Board ADS1299 Device ID: 0x3E\n%sFirmware: v3.1.2\n$$$"


def packets(steps):
    """With 16 channels: an invalid packet, then odd counts with 1 to 8 and even with 9 to 16."""
    rows = steps.T.reshape(-1, 8).tolist()
    return [
        bytes([0xA0, number % 256])
        + b"".join(step.to_bytes(3, signed=True) for step in row)
        + bytes([0] * 6 + [0xC0 + number % 16])
        for number, row in enumerate([[0] * 8] * (len(steps) == 16) + rows)
    ]


@pytest.mark.parametrize("channels", [8, 16])
def test_clean_packets_give_every_sample_but_the_last(channels):
    decoder = CytonDecoder(channels == 16, losses := LossCounts())
    (uv,) = decoded(decoder, b"noise\xa0" + b"".join(packets(STEPS[:channels])), 50)
    np.testing.assert_allclose(uv, STEPS[:channels, :-1] * 0.02235174, rtol=1e-6)
    assert losses == LossCounts()


def test_lost_repeated_and_corrupt_packets_are_counted_and_become_gaps():
    parts = packets(STEPS[:8])
    parts[300] = parts[300][:9] + parts[300][10:]
    parts[200:201] *= 2
    del parts[100:105]
    pieces = decoded(CytonDecoder(False, losses := LossCounts()), b"".join(parts), 64)
    assert pieces[1::2] == [6 / 250, 0, 2 / 250]  # the packet before a loss is not vouched for
    assert losses == LossCounts(lost_samples=8, repeated_packets=1, corrupt_packets=1)
    assert len(placed(pieces, STEPS[:8] * UV, 250)) == 591


@pytest.mark.parametrize("lost", [255, 256, 257, 300])
def test_silence_shows_a_loss_that_the_counter_hides(lost):
    parts, decoder = packets(STEPS[:8]), CytonDecoder(False, losses := LossCounts())
    pieces = decoder.feed(b"".join(parts[:50]))
    pieces += decoder.feed(b"".join(parts[50 + lost :]), lost / 250 - 0.1)
    assert placed(pieces, STEPS[:8] * UV, 250)[-1] == 598
    assert losses.lost_samples == lost + 1


def test_values_that_look_like_a_header_do_not_take_over():
    steps = STEPS[:8].copy()
    steps[2], steps[3] = 0xC0, -0x600000  # ... C0 A0 00 00 in every packet
    pieces = decoded(CytonDecoder(False, LossCounts()), b"".join(packets(steps))[5:], 33)
    assert len(placed(pieces, steps * UV, 250)) == 598


@given(st.sampled_from([8, 16]), injuries(["drop", "insert", "repeat"], 3000), st.integers(1, 400))
def test_lost_and_added_bytes_never_become_samples(channels, wounds, chunk):
    # Apart, since a loss and an equal addition inside one packet are a change of its values.
    wounds = [(kind, at + 3300 * i, noise) for i, (kind, at, noise) in enumerate(wounds)]
    data = damaged(b"".join(packets(STEPS[:channels])), wounds)
    pieces = decoded(CytonDecoder(channels == 16, LossCounts()), data, chunk)
    places = placed(pieces, STEPS[:channels] * UV, 2000 / channels)
    assert places[-1] == 598
    assert len(places) >= 599 - 9 * len(wounds)


@pytest.mark.parametrize("alphabet", [range(256), [0xA0, 0xC0, 7], [0xA0, 0xC0]])
def test_fuzz_gives_no_samples_and_takes_no_memory(alphabet):
    rng, decoder = np.random.default_rng(0), CytonDecoder(False, LossCounts())
    for _ in range(200):
        noise = rng.choice(np.array(alphabet, np.uint8), rng.integers(1000)).tobytes()
        assert not decoder.feed(noise, rng.choice([0, 0, 0, 2.0]))
        assert len(decoder._pending) < 99


class Board:
    def __init__(self, cable, daisy):
        self.cable, self.heard = cable, b""
        self.greeting = GREETING % (b"On Daisy ADS1299 Device ID: 0x3E\n" * daisy)

    def listen(self):
        if select.select([self.cable.ours], [], [], 0)[0]:
            self.heard += (command := os.read(self.cable.ours, 100))
            self.cable.send(b"old$$$" + self.greeting if b"v" in command else b"")


@pytest.mark.parametrize("daisy", [False, True])
def test_a_board_on_a_serial_port_is_started_scored_and_stopped(cable, streaming, model, daisy):
    sfreq, board = 125 if daisy else 250, Board(cable, daisy)
    eeg = simulate(1, 45, sfreq, [*model.electrodes, "Cz", "Fz"], Person(alpha_uv=8))
    steps, labels = np.rint(eeg.uv / UV).astype(int), eeg.electrodes
    if not daisy:
        labels = model._bundle.settings.signal.channels
        rows = np.array([[eeg.electrodes.index(x) for x in pair.split("-")] for pair in labels])
        steps = steps[rows[:, 0]] - steps[rows[:, 1]]
    running = streaming(
        f"cyton:{cable.path}", "--channels", ",".join(labels), "--model", model.name
    )
    running.until(lambda: b"b" in board.heard, board.listen)
    cable.send(b"".join(packets(steps)))
    running.until(lambda: len(running.lines("score")) == 4)
    assert ("4 ms" in running.stop()) == daisy
    board.listen()
    assert board.heard == b"svbs"
    expected = model.score(Recording.from_array(steps * UV, sfreq, labels), "all")
    assert running.lines("score")[3]["result"]["score"] == expected.score


@pytest.mark.parametrize(
    ("options", "cause"), [([], "--channels"), (["--channels", "O1,O2"], "it has 16 channels")]
)
def test_electrodes_are_asked_for(cable, streaming, options, cause):
    running, board = streaming(f"cyton:{cable.path}", *options), Board(cable, True)
    running.until(lambda: b"v" in board.heard, board.listen)
    assert cause in running.process.communicate(timeout=30)[1]
    assert running.process.returncode == 2
