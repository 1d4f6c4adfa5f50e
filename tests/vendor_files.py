"""XDF and Micromed files, written byte by byte."""

import struct

import numpy as np

ZONES = (
    *("ORDER", "LABCOD", "NOTE", "FLAGS", "TRONCA", "IMPED_B", "IMPED_E", "MONTAGE", "COMPRESS"),
    *("AVERAGE", "HISTORY", "DVIDEO", "EVENT A", "EVENT B", "TRIGGER"),
)


def xdf_chunk(tag, content):
    return struct.pack("<BIH", 4, len(content) + 2, tag) + content


def xdf_stream(number, kind, sfreq, labels, stamps, values):
    form = "string" if kind == "Markers" else "float32"
    channels = "".join(
        f"<channel><label>{label}</label><unit>microvolts</unit></channel>" for label in labels
    )
    header = (
        f"<info><name>{kind}</name><type>{kind}</type><channel_count>{len(labels)}</channel_count>"
        f"<nominal_srate>{sfreq}</nominal_srate><channel_format>{form}</channel_format>"
        f"<desc><channels>{channels}</channels></desc></info>"
    )
    samples = b"".join(
        struct.pack("<Bd", 8, stamp) + value for stamp, value in zip(stamps, values, strict=True)
    )
    identity = struct.pack("<I", number)
    return xdf_chunk(2, identity + header.encode()) + xdf_chunk(
        3, identity + struct.pack("<BI", 4, len(stamps)) + samples
    )


def xdf_bytes(eeg):
    """Two seconds are lost after 20 s. The eyes close at 22 s."""
    stamps = 5000 + np.arange(12_000) / 200 + 2 * (np.arange(12_000) >= 4000)
    rows = [row.astype("<f4").tobytes() for row in eeg.uv.T]
    return (
        b"XDF:"
        + xdf_chunk(1, b"<info><version>1.0</version></info>")
        + xdf_stream(1, "Gaze", 200, ["x"], stamps[:50], [bytes(4)] * 50)
        + xdf_stream(2, "Markers", 0, ["m"], [5022.0], [b"\x01\x0beyes closed"])
        + xdf_stream(3, "EEG", 200, eeg.electrodes, stamps, rows)
    )


def trc_bytes(eeg):
    """The same, as two segments, with a tenth of a microvolt to the step."""
    count = len(eeg.electrodes)
    electrodes = b"".join(
        struct.pack(
            "<2x6s6s5ih8xH", name.encode(), b"G2", 0, 65535, 32768, -3200, 3200, 0, 1
        ).ljust(128, b"\0")
        for name in eeg.electrodes
    )
    notes = [(4000, b"Occhi chiusi"), (6000, b"Zzyzx, born 3.2.1961, coughs")]
    contents = dict.fromkeys(ZONES, bytes(48)) | {
        "ORDER": np.arange(count, dtype="<u2").tobytes(),
        "LABCOD": electrodes,
        "NOTE": b"".join(struct.pack("<I40s", *note) for note in notes),
        "TRONCA": struct.pack("<6I", 1000, 0, 5400, 4000, 0, 0),
    }
    header, zones = bytearray(640), b""
    for index, (name, content) in enumerate(contents.items()):
        place = name.ljust(8).encode(), 640 + len(zones), len(content)
        struct.pack_into("<8sII", header, 176 + 16 * index, *place)
        zones += content
    header[64:109] = b"Zzyzx".ljust(22) + b"Quuxa".ljust(20) + bytes([2, 3, 61])
    header[128:134] = bytes([17, 5, 120, 10, 0, 0])
    struct.pack_into("<IHHHH", header, 138, 640 + len(zones), count, 2 * count, 200, 2)
    header[175] = 4
    samples = np.rint(eeg.uv.T * 65536 / 6400 + 32768).astype("<u2")
    return bytes(header) + zones + samples.tobytes()
