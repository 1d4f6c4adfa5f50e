"""The host's decoder, on bytes that the C library produced."""

import struct
import time
import zlib
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from damage import KINDS, damaged, decoded, injuries, placed
from firmware import MISSING, figures
from interictal import InterictalError, Recording
from interictal_bridge.sources.base import LossCounts
from interictal_bridge.sources.wire import WireDecoder
from interictal_training.simulation.eeg import Person, simulate

pytestmark = pytest.mark.xdist_group("firmware")


@pytest.fixture(scope="module")
def uv(firmware):
    return (
        np.rint(simulate(1, 74, 250, firmware.exported.inputs, Person(alpha_uv=8)).uv * 256) / 256
    )


@pytest.fixture(scope="module")
def sent(firmware, uv):
    return firmware.output("wire", uv[:, :1000])


def frames(data):
    return [b"\0" + frame + b"\0" for frame in data.split(b"\0") if frame]


def framed(body):
    """The specification's framing, for packets without a run of 254 bytes that are not zero."""
    blocks = (body + struct.pack("<I", zlib.crc32(body))).split(b"\0")
    return b"\0" + b"".join(bytes([len(block) + 1]) + block for block in blocks) + b"\0"


def test_the_bytes_are_those_of_the_specification(firmware, sent):
    body = struct.pack("<BBIIBB", 1, 1, 250, 1, 4, 14)
    body += b"".join(struct.pack("<IIB", 1, 256, 2) + x.encode() for x in firmware.exported.inputs)
    samples = struct.pack("<BBII14i", 1, 2, zlib.crc32(body), 0, *range(14))
    assert firmware.output("wire", np.arange(14)[:, None] / 256) == framed(body) + framed(samples)


def test_24_bits_a_wrapping_counter_and_skipped_samples(firmware):
    steps = np.random.default_rng(0).integers(0x010101, 0x7F7F7F, (800, 2), dtype="<i4")
    steps[200:400] = -1  # no zero byte, so COBS needs its longest blocks
    steps[:3, 0] = MISSING, MISSING + 1, 2**30
    (firmware.folder / "in").write_bytes(steps.tobytes())
    assert figures(firmware.run("wire", name="probe")) == {"failed": 0}
    decoder = WireDecoder(losses := LossCounts())
    before, gap, after = decoded(decoder, (firmware.folder / "out").read_bytes(), 100)
    expected = steps.astype(float)
    expected[:3, 0] = np.nan, -0x7FFFFF, 0x7FFFFF
    np.testing.assert_allclose(np.hstack([before, after]).T, expected * [0.02235174, 0.5], 1e-6)
    assert (before.shape[1], gap, losses) == (400, 0.5, LossCounts(lost_samples=125))
    assert (decoder.layout.sfreq, decoder.layout.labels) == (250, ("O1", "O2"))


def test_lost_repeated_and_corrupt_packets_are_counted_and_become_gaps(sent, uv):
    parts = frames(sent)
    parts[20] = parts[20][:50] + bytes([parts[20][50] ^ 128 or 1]) + parts[20][51:]
    parts[10:11] *= 2
    del parts[4:6]
    pieces = decoded(WireDecoder(losses := LossCounts()), b"".join(parts), 77)
    assert losses == LossCounts(lost_samples=30, repeated_packets=1, corrupt_packets=1)
    assert pieces[1::2] == [0.08, 0.0, 0.04]
    assert len(placed(pieces, uv, 250)) == 970


def test_a_restart_is_a_gap_and_a_late_host_waits_for_the_description(sent, uv):
    first, gap, second = decoded(WireDecoder(losses := LossCounts()), sent[700:] + sent, 500)
    assert (first.shape[1], gap, second.shape[1], losses) == (750, 0.0, 1000, LossCounts())


@given(injuries(KINDS, 30_000), st.integers(1, 3000))
def test_damage_never_becomes_samples_and_is_soon_over(sent, uv, wounds, chunk):
    pieces = decoded(WireDecoder(LossCounts()), damaged(sent, wounds), max(chunk, 20))
    places = placed(pieces, uv, 250)
    assert places[-1] == 999
    assert len(places) >= 1000 - 250 * any(at < 600 for _, at, _ in wounds) - 20 * len(wounds)


@settings(max_examples=400)
@given(st.lists(st.tuples(st.integers(0, 3), st.booleans(), st.binary(max_size=120)), max_size=5))
def test_fuzzed_packets_with_a_sound_crc_do_no_harm(packets):
    description = struct.pack("<BBIIBBIIB", 1, 1, 250, 1, 3, 1, 1, 1, 0)
    decoder, tag = WireDecoder(LossCounts()), struct.pack("<I", zlib.crc32(description))
    for kind, plausible, noise in packets:
        start = {1: description[2 : 2 + len(noise) % 20], 2: tag}.get(kind, b"") * plausible
        with suppress(InterictalError):
            pieces = decoder.feed(noise + framed(bytes([1, kind]) + start + noise))
            assert all(x >= 0 if isinstance(x, float) else x.size for x in pieces)
            decoder.feed(framed(description))


def test_endless_noise_takes_no_memory_and_gives_no_samples(sent, uv):
    decoder, rng = WireDecoder(LossCounts()), np.random.default_rng(0)
    for low in (0, 1) * 20:
        assert not decoder.feed(rng.integers(low, 256, 50_000, dtype=np.uint8).tobytes())
        assert len(decoder._pending) < 5000
    assert len(placed(decoded(decoder, sent, 999), uv, 250)) == 1000


def test_a_newer_version_or_a_changed_description_is_named(sent):
    with pytest.raises(InterictalError, match="version 2"):
        WireDecoder(LossCounts()).feed(framed(b"\2\1"))
    with pytest.raises(InterictalError, match="changed its channels"):
        other = struct.pack("<BBIIBBIIB", 1, 1, 250, 1, 3, 1, 1, 1, 0)
        WireDecoder(LossCounts()).feed(sent + framed(other))


def test_from_the_c_library_through_a_cable_that_is_pulled(firmware, uv, cable, streaming, model):
    description, *rest = frames(firmware.output("wire", uv))
    running = streaming(f"wire:{cable.path}", "--model", model.name)

    def states():
        return [line["state"] for line in running.lines("source")]

    running.until(states, lambda: cable.send(description))
    cable.send(b"".join(rest))
    running.until(lambda: len(running.lines("score")) == 7)
    expected = model.score(Recording.from_array(uv, 250, firmware.exported.inputs), "all")
    sixty = running.lines("score")[5]["result"]
    first = model.score(Recording.from_array(uv[:, :15900], 250, firmware.exported.inputs), "all")
    assert sixty["score"] == first.score != expected.score

    time.sleep(0.3)
    cable.unplug()
    running.until(lambda: "disconnected" in states())
    cable.plug()
    running.until(lambda: len(states()) > 2, lambda: cable.send(description + rest[0]))
    running.stop()
    assert states()[:3] == ["connected", "disconnected", "connected"]
    assert running.lines("gap")[0]["duration_s"] >= 1
    assert running.lines()[-1]["kind"] == "end"
