"""Write EDF and BDF byte by byte, so that tests can get any field wrong on purpose."""

import numpy as np

SIGNAL_FIELDS = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical_min": 8,
    "physical_max": 8,
    "digital_min": 8,
    "digital_max": 8,
    "prefiltering": 80,
    "samples": 8,
    "reserved": 32,
}


def signal(label, uv, samples, bits=16, **fields):
    """A signal with a range of 1,000 uV each way. `fields` replace its header's text."""
    top = 2 ** (bits - 1) - 1
    return {
        "label": label,
        "unit": "uV",
        "physical_min": "-1000.0",
        "physical_max": "1000.0",
        "digital_min": -top,
        "digital_max": top,
        "samples": samples,
        "digital": np.rint(np.asarray(uv) * top / 1000).astype("<i4").reshape(-1, samples),
        **fields,
    }


def signals_of(eeg, record_s=1.0, bits=16, **fields):
    samples = round(eeg.sfreq * record_s)
    pairs = zip(eeg.electrodes, eeg.uv, strict=True)
    return [signal(name, uv, samples, bits, **fields) for name, uv in pairs]


def as_bytes(value):
    return value if isinstance(value, bytes) else str(value).encode()


def tal(onset, duration, text):
    timing = f"{onset:+}" + ("" if duration is None else f"\x15{duration}")
    return timing.encode() + b"\x14" + as_bytes(text) + b"\x14\x00"


CLOSED = (tal(0, 1000, "eyes closed"),)


def edf_bytes(signals, marks=CLOSED, *, stamps=None, record_s=1.0, bits=16, pad=b" ", **fields):
    """`marks` has the first record's content for each annotation signal."""
    records, width = len(signals[0]["digital"]), bits // 8
    columns = [
        s["digital"].view("u1").reshape(records, -1, 4)[..., :width].reshape(records, -1)
        for s in signals
    ]
    stamps = [round(i * record_s, 7) for i in range(records)] if stamps is None else stamps
    for number, content in enumerate(marks):
        rows = [tal(stamp, None, "") if number == 0 else b"" for stamp in stamps]
        rows[0] += content
        size = 6 * (max(map(len, rows)) // 6 + 1)
        joined = b"".join(row.ljust(size, b"\0") for row in rows)
        columns.append(np.frombuffer(joined, "u1").reshape(records, size))
        label = "BDF Annotations" if bits == 24 else "EDF Annotations"
        signals = [*signals, signal(label, np.zeros(size // width), size // width, bits, unit="")]
    fixed = {
        "version": (b"\xffBIOSEMI" if bits == 24 else "0", 8),
        "patient": ("X X X X", 80),
        "recording": ("Startdate X X X X", 80),
        "date": ("01.01.85", 8),
        "time": ("00.00.00", 8),
        "header_bytes": (256 * (len(signals) + 1), 8),
        "reserved": ("EDF+C" if marks else "", 44),
        "records": (records, 8),
        "duration": (record_s, 8),
        "count": (len(signals), 4),
    }
    assert fields.keys() <= fixed.keys()
    texts = [(fields.get(name, value), size) for name, (value, size) in fixed.items()]
    texts += [(s.get(name, ""), size) for name, size in SIGNAL_FIELDS.items() for s in signals]
    assert all(len(as_bytes(text)) <= size for text, size in texts)
    header = b"".join(as_bytes(text).ljust(size, pad) for text, size in texts)
    return header + np.hstack(columns).tobytes()
