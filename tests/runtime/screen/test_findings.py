"""What is planted in simulated EEG is found, and its imitators are not."""

import tracemalloc

import numpy as np
import pytest
from scipy import signal

import interictal
from interictal import Recording
from interictal.recording.electrodes import BANANA, EPOC, TEN_TWENTY
from interictal.recording.positions import position
from interictal_training.simulation.eeg import Person, Rhythm, simulate
from interictal_training.simulation.transients import dipole_field, plant, pop, spike_and_wave

quick = pytest.mark.quick
SFREQ = 200
TIME_S = np.arange(60 * SFREQ) / SFREQ
SPARSE_S = np.arange(4, 56, 8.3)


@pytest.fixture(scope="module")
def screen():
    model = interictal.load_model("screen-1020")

    def run(uv, labels=TEN_TWENTY, marks=((0, 0, "EC"),), age=None):
        return model.screen(Recording.from_array(uv, SFREQ, labels, annotations=marks).aged(age))

    run.model = model
    return run


def calm(seed=0, **person):
    return simulate(seed, 60, SFREQ, person=Person(**person)).uv


def field(under):
    return dipole_field(TEN_TWENTY, under, np.random.default_rng(1))


def frontal():
    return np.array([position(name)[1] for name in TEN_TWENTY])


def with_spikes(weights, times_s, shape=spike_and_wave):
    uv = calm()
    plant(uv, SFREQ, weights, shape(SFREQ, np.random.default_rng(0)), times_s)
    return uv


def said(screening):
    return {(finding.kind, finding.side) for finding in screening.findings}


@quick
@pytest.mark.parametrize(("seed", "hz"), [(0, 8.8), (1, 10.2), (2, 11.5)])
def test_plain_eeg_is_clear_and_its_rhythm_is_measured(screen, seed, hz):
    screening = screen(calm(seed, alpha_hz=hz))
    assert (screening.status, screening.seconds_judged) == ("clear", 60)
    assert screening.posterior_rhythm_hz == pytest.approx(hz, abs=0.3)
    assert screening.state == "awake with eyes closed"


@quick
@pytest.mark.parametrize(("under", "side"), [("T7", "left"), ("F8", "right")])
def test_spikes_are_counted_and_placed(screen, under, side):
    (finding,) = screen(with_spikes(120 * field(under), SPARSE_S)).findings
    assert (finding.kind, finding.side) == ("sharp-transient", side)
    assert under in finding.electrodes
    # A wave of the background may be counted too, but not among the clearest.
    assert finding.per_minute == finding.count <= len(SPARSE_S) + 1
    np.testing.assert_allclose(sorted(finding.examples_s[: len(SPARSE_S)]), SPARSE_S, atol=0.03)


def test_any_montage_with_both_sides_gives_the_same_findings(screen):
    uv = with_spikes(120 * field("T7"), SPARSE_S)
    by_name = dict(zip(TEN_TWENTY, uv, strict=True)) | {"A1": 0.4 * uv[6], "A2": 0.4 * uv[7]}
    ears = [f"{name}-{'A2' if name[-1] in '2468' else 'A1'}" for name in TEN_TWENTY]
    expected = screen(uv).findings
    for labels in (BANANA, ears):
        pairs = np.array([by_name[a] - by_name[b] for a, b in (n.split("-") for n in labels)])
        (finding,) = screen(pairs, labels).findings
        assert (finding.electrodes, finding.examples_s) == (
            expected[0].electrodes,
            expected[0].examples_s,
        )


@quick
@pytest.mark.parametrize("labels", [EPOC, ("AF7", "AF8", "TP9", "TP10"), ("C3", "C4", "O1", "O2")])
def test_small_montages_are_judged_and_say_what_they_lack(screen, labels):
    screening = screen(simulate(0, 30, SFREQ, labels).uv, labels)
    assert (screening.status, bool(screening.notes)) == ("clear", True)


@quick
def test_what_cannot_be_judged_is_never_clear(screen):
    noise = np.random.default_rng(0).normal(0, 15, (19, len(TIME_S)))
    refusals = [
        screen(calm()[:, : 9 * SFREQ]),
        screen(calm()[[0, 2, 4, 6]], ["Fp1", "F3", "F7", "T7"]),
        screen(noise),
        screen(0 * noise),
        screen(1000 * calm()),
    ]
    assert [screening.status for screening in refusals] == ["not judged"] * 5
    assert screen(calm()[:, : 10 * SFREQ]).status == "clear"


def heartbeat(sfreq, _):
    time_s = np.arange(sfreq) / sfreq - 0.5
    return np.exp(-0.5 * (time_s / 0.012) ** 2) + 0.25 * np.exp(
        -0.5 * ((time_s - 0.25) / 0.05) ** 2
    )


def twitch(sfreq, rng):
    burst = signal.sosfiltfilt(
        signal.butter(4, 25, "high", fs=sfreq, output="sos"), rng.normal(size=sfreq)
    )
    return burst * np.exp(-0.5 * ((np.arange(sfreq) / sfreq - 0.5) / 0.05) ** 2)


@pytest.mark.parametrize(
    "uv",
    [
        lambda: with_spikes(150 * (np.array(TEN_TWENTY) == "T7"), SPARSE_S, pop),
        lambda: with_spikes(150 * (np.array(TEN_TWENTY) == "C4"), np.arange(2, 58, 1.1), pop),
        lambda: with_spikes(
            np.array([80 * position(name)[0] for name in TEN_TWENTY]),
            np.arange(1, 59, 0.85),
            heartbeat,
        ),
        lambda: with_spikes(120 * field("T8"), SPARSE_S, twitch),
        lambda: calm(eyes_open_s=((0, 60),), blinks_per_min=50),
    ],
    ids=["pops", "regular pops", "ECG", "muscle", "blinks"],
)
def test_imitators_are_no_finding(screen, uv):
    assert said(screen(uv(), marks=())) == set()


def burst(hz, start_s=20, stop_s=40):
    during = (start_s <= TIME_S) & (stop_s > TIME_S)
    return during * np.sin(2 * np.pi * np.cumsum(hz * during) / SFREQ)


@quick
@pytest.mark.parametrize(
    ("uv", "kind", "side", "hz"),
    [
        (lambda: with_spikes(200 * field("P8"), np.arange(20, 40, 1.0)), "periodic", "right", 1),
        (lambda: with_spikes(150 * frontal(), np.arange(20, 40, 1 / 3)), "seizure", "both", 3),
        (lambda: calm() + 90 * field("T7")[:, None] * burst(2), "rhythmic", "left", 2),
        (lambda: calm() + 80 * frontal()[:, None] * burst(1.5), "rhythmic", "both", 1.5),
        (
            lambda: calm() + 90 * field("T8")[:, None] * burst(9 - TIME_S / 8, 20, 45),
            "seizure",
            "right",
            None,
        ),
    ],
    ids=["LPD", "spike and wave", "LRDA", "GRDA", "evolving"],
)
def test_patterns_have_a_side_a_frequency_and_a_time(screen, uv, kind, side, hz):
    finding = screen(uv()).findings[0]
    assert (finding.kind, finding.side) == (kind, side)
    assert hz is None or finding.frequency_hz == pytest.approx(hz, abs=0.15)
    assert finding.onset_s == pytest.approx(20, abs=2)


def spike_and_wave_at(hz, duration_s, weights):
    return with_spikes(weights, np.arange(20, 20 + duration_s, 1 / hz))


@pytest.mark.parametrize("hz", [2.7, 3.5, 4.5, 5.5])
def test_spike_and_wave_is_a_seizure_at_any_rate(screen, hz):
    (finding,) = screen(spike_and_wave_at(hz, 14, 200 * frontal())).findings
    assert (finding.kind, finding.side) == ("seizure", "both")
    assert finding.frequency_hz == pytest.approx(hz, abs=0.2)
    assert finding.duration_s == pytest.approx(14, abs=1)


@pytest.mark.parametrize("duration_s", [2, 5, 8])
def test_a_shorter_burst_is_discharges_with_its_true_length(screen, duration_s):
    (finding,) = screen(spike_and_wave_at(3, duration_s, 200 * frontal())).findings
    assert (finding.kind, finding.side, finding.count) == ("sharp-transient", "both", 1)
    assert finding.occurrences() == [(finding.onset_s, finding.duration_s)]
    assert (finding.onset_s, finding.duration_s) == pytest.approx((20, duration_s), abs=0.6)


@pytest.mark.parametrize("size_uv", [80, 250])
def test_a_smooth_rhythm_at_3_hz_is_no_seizure(screen, size_uv):
    (finding,) = screen(calm() + size_uv * field("F7")[:, None] * burst(3)).findings
    assert (finding.kind, finding.side, finding.frequency_hz) == ("rhythmic", "left", 3)


@quick
def test_detect_gives_the_screens_seizures_from_the_first_second(screen):
    uv = with_spikes(200 * field("T8"), np.arange(1, 21, 1 / 3))[:, : 23 * SFREQ]
    (finding,) = screen(uv).findings
    detection = screen.model.detect(Recording.from_array(uv, SFREQ, TEN_TWENTY))
    assert [(e.onset_s, e.duration_s, e.side) for e in detection.events] == [
        (finding.onset_s, finding.duration_s, "right")
    ]
    assert (detection.seconds_evaluated, detection.unjudged[0].onset_s) == (20, 20)
    calm_eeg = Recording.from_array(calm(), SFREQ, TEN_TWENTY)
    assert screen.model.detect(calm_eeg, "high").events == ()
    with pytest.raises(interictal.InterictalError, match="screen-1020 needs 10 s"):
        screen.model.detect(Recording.from_array(uv[:, :1000], SFREQ, TEN_TWENTY))


def test_a_dead_electrode_hides_no_focus_elsewhere(screen):
    uv = with_spikes(120 * field("T7"), SPARSE_S)
    uv[[TEN_TWENTY.index("P3"), TEN_TWENTY.index("F8")]] = 0
    assert said(screen(uv)) == {("sharp-transient", "left")}


def test_rhythmic_delta_in_hyperventilation_is_no_finding_but_a_seizure_is(screen):
    marks = [(0, 0, "EC"), (18, 25, "HV")]
    assert said(screen(calm() + 80 * frontal()[:, None] * burst(2), marks=marks)) == set()
    absence = with_spikes(150 * frontal(), np.arange(20, 40, 1 / 3))
    assert ("seizure", "both") in said(screen(absence, marks=marks))


DELTA = tuple(Rhythm(at, 2.5, 35, 1.5) for at in ("O1", "O2", "F3", "F4", "T7", "T8", "Pz"))
LEFT = np.array([[name[-1] in "1357"] for name in TEN_TWENTY])


@quick
@pytest.mark.parametrize(
    ("uv", "expected"),
    [
        (lambda: calm(alpha_hz=6.5), ("slowing", "both")),
        (lambda: calm(alpha_uv=0, rhythms=DELTA), ("slowing", "both")),
        (lambda: calm(rhythms=(Rhythm("T8", 3, 45, 1.5, 0.4),)), ("focal-slowing", "right")),
        (lambda: calm() * np.where(LEFT, 0.35, 1), ("asymmetry", "left")),
        (lambda: calm() * 0.08, ("suppression", "both")),
        (lambda: calm() * np.where(TIME_S % 8 < 2, 2, 0.05), ("suppression", "both")),
    ],
    ids=["slow rhythm", "no alpha", "focal", "attenuation", "suppressed", "burst suppression"],
)
def test_the_background(screen, uv, expected):
    assert expected in said(screen(uv()))
    assert expected in said(screen(uv(), marks=()))


def test_slowing_is_judged_only_in_an_awake_adult(screen):
    slow = calm(alpha_hz=6.5, alpha_uv=7)
    assert said(screen(slow)) == {("slowing", "both")}
    for options in ({"marks": [(0, 0, "asleep")]}, {"marks": [(0, 0, "EO")]}, {"age": 3}):
        screening = screen(slow, **options)
        assert ("slowing" in " ".join(screening.notes), screening.status) == (True, "clear")


def test_drowsiness_is_said_and_is_no_slowing(screen):
    theta = tuple(Rhythm(at, 5, 8, 1.5) for at in ("O1", "O2", "Pz"))
    screening = screen(np.hstack([calm(), calm(1, alpha_uv=1, rhythms=theta)[:, : 40 * SFREQ]]))
    assert (screening.status, "drowsy" in screening.state) == ("clear", True)


def test_a_stream_gives_the_findings_of_the_file(screen):
    uv = with_spikes(120 * field("T7"), SPARSE_S[[0, 1, 5, 6]]) + 80 * frontal()[:, None] * burst(2)
    stream = screen.model.stream(SFREQ, TEN_TWENTY)
    events = [e for chunk in np.array_split(uv, 37, axis=1) for e in stream.push(chunk)]
    live = [event.to_dict() for event in events + stream.finish()]
    assert {event["kind"] for event in live} == {"finding", "finding_updated"}
    assert {(event["finding"], event["side"]) for event in live} == said(screen(uv)) != set()


@pytest.mark.parametrize("times_s", [[], np.arange(0.5, 60, 1.0)], ids=["calm", "periodic"])
def test_memory_does_not_follow_the_duration(screen, times_s):
    def peak(minutes):
        uv = np.tile(with_spikes(200 * field("T7"), times_s), minutes)
        tracemalloc.start()
        screen(uv)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(40) < 1.3 * peak(10)
