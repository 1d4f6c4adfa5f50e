"""Hand bytes to each parser that we wrote. All but a result or a clear refusal is a fault."""

import gzip
import io
import struct
import zipfile
import zlib
from contextlib import suppress

import numpy as np

import interictal
from edf_files import edf_bytes, signal, tal
from interictal.readers import review_file
from interictal.readers.folders import each_recording
from interictal.recording.marks.account import doubts, time_taken
from interictal.recording.review import Decision, Review, ReviewedSpan
from interictal.recording.units import microvolts_per
from interictal_bridge.sources.base import LossCounts
from interictal_bridge.sources.wire import WireDecoder

UV = np.random.default_rng(0).normal(0, 20, (3, 48))
SIGNALS = [signal(label, uv, 8) for label, uv in zip(("O1", "C3M2", "ECG"), UV, strict=True)]
EDF = edf_bytes(SIGNALS)


def use(path):
    """Read a recording's marks, and the ends of its samples."""
    with suppress(interictal.InterictalError):
        recording = interictal.read(path)
        time_taken(recording), doubts(recording)
        for index, channel in enumerate(recording.channels[:4]):
            for run in (recording.runs[0], recording.runs[-1]):
                first, count = run.samples(channel.sfreq)
                if microvolts_per(channel.unit) and count:
                    recording.read_uv([index], first + max(count - 50, 0), first + count)
        assert all(isinstance(warning, str) for warning in recording.warnings)


def edf(content, folder):
    (folder / "a.edf").write_bytes(content)
    use(folder / "a.edf")


def text(content, folder):
    (folder / "a.csv").write_bytes(content)
    use(folder / "a.csv")


def archive(content, folder):
    path = folder / ("a.edf.gz" if content.startswith(b"\x1f") else "a.zip")
    path.write_bytes(content)
    for inside in each_recording(path)[:3]:
        use(inside)


def review(content, folder):
    if not (folder / "b.edf").exists():
        (folder / "b.edf").write_bytes(EDF)
    (folder / "b.edf.review.json").write_bytes(content)
    use(folder / "b.edf")


def wire(content, folder):
    """As it comes, and then with each part framed as a packet, so that the CRC lets it through."""
    for data in (content, b"".join(map(_framed, content.split(b"\xfe\xfe")))):
        with suppress(interictal.InterictalError):
            for piece in WireDecoder(LossCounts()).feed(data):
                assert not isinstance(piece, float) or piece >= 0


def _framed(body):
    blocks = (body[:240] + struct.pack("<I", zlib.crc32(body[:240]))).split(b"\0")
    return b"\0" + b"".join(bytes([len(block) + 1]) + block for block in blocks) + b"\0"


PARSERS = {parser.__name__: parser for parser in (edf, text, archive, wire, review)}


def seeds(folder):
    """For each parser, small sound inputs of each kind."""
    marks = (tal(1, 2, "BAD_noise@@O1") + tal(2, None, "HV 2 min") + tal(3, 1, "Seizure"),)
    patient = {"patient": "1 F 02-MAR-1961 Zzyzx Age:7", "recording": "Startdate 01-JAN-1985 X X X"}
    edfs = [
        EDF,
        edf_bytes(SIGNALS, marks, stamps=[0, 1, 2.25, 3.25, 7, 8], reserved="EDF+D", **patient),
        edf_bytes([signal("Fp1", UV[0], 8, 24)], (), bits=24),
    ]
    rows = [f"{i / 200:.3f},{i % 256},{a:.1f},{b:.1f}," for i, (a, b, _) in enumerate(UV.T)]
    rows[20:21], rows[30:31] = ["0.100,,,,blink", "0.115,20,1,2,"], []
    table = "\n".join(["time,counter,O1 (uV),O2 (uV),event", *rows])
    clock = [f"2024-03-01 23:59:59.{i:03};1,5;2,5" for i in range(0, 99, 4)]
    texts = [
        table.encode(),
        table.replace(",", "\t").encode("utf-16"),
        "\n".join(["Timestamp;RAW_AF7;RAW_AF8", *clock]).encode(),
        b"%OpenBCI Raw EEG Data\n%Sample Rate = 250 Hz\n" + b"0, 1.5, 2, 3, 4, 5, 6, 7, 8, 9\n" * 9,
        b"sfreq=128\n" + b"".join(name + b",1.5" * 400 + b"\n" for name in (b"O1", b"O2")),
    ]

    def zipped(files, method):
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w", method) as opened:
            for name, file in files.items():
                opened.writestr(name, file)
        return content.getvalue()

    bids = {"sub-1_eeg.edf": EDF, "sub-1_events.tsv": "onset\tduration\tchannel\n1\t1\tO1\n"}
    archives = [
        gzip.compress(EDF),
        zipped({"визит/a.edf": EDF, "b.edf.gz": gzip.compress(EDF)}, zipfile.ZIP_DEFLATED),
        *(zipped(bids, method) for method in (zipfile.ZIP_STORED, zipfile.ZIP_BZIP2)),
        zipped({"a.csv": table}, zipfile.ZIP_LZMA),
    ]

    description = struct.pack("<BBIIBBIIB2s", 1, 1, 250, 1, 3, 1, 1, 1, 2, b"O1")
    samples = struct.pack("<BBII6s", 1, 2, zlib.crc32(description), 7, b"abcdef")
    packets = [description, samples, samples, struct.pack("<BBBBHII", 1, 3, 0, 1, 500, 9, 9)]

    (folder / "b.edf").write_bytes(EDF)
    decision = Decision("dismissed", "seizure", "left", ("T7",), 1.0, 2.0)
    marked = Review(40, (ReviewedSpan("seizure", 1, 2),), ("O1",), (decision,))
    return {
        "edf": edfs,
        "text": texts,
        "archive": archives,
        "wire": [b"\xfe\xfe".join(packets), b"".join(map(_framed, packets))],
        "review": [review_file.content(interictal.read(folder / "b.edf"), marked)],
    }
