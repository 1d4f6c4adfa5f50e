"""The largest input accepted. Readers check these before they allocate."""

from interictal.errors import RecordingError

MAX_CHANNELS = 1024
MAX_ANNOTATIONS = 200_000
MAX_GAPS = 100_000
MAX_DURATION_S = 31 * 86_400
MAX_RECORD_BYTES = 64 << 20
MAX_TABLE_BYTES = 64 << 20
MAX_TABLE_LINES = 500_000
MAX_LINE_CHARACTERS = 1 << 16
MAX_WHOLE_FILE_BYTES = 1 << 30  # for XDF, which is read into memory
MAX_ROWS_AS_CHANNELS_CHARACTERS = 256 << 20
MAX_UNPACKED_BYTES = 8 << 30
MAX_PACKING_RATIO = 200  # EEG packs to about half its size; this applies from 64 MB on
MAX_ARCHIVE_FILES = 10_000

MAX_READ_SFREQ = 100_000
MIN_SCORED_SFREQ = 100
MAX_SCORED_SFREQ = 20_000


def check_limit(value: float, limit: int, what: str) -> None:
    """Refuse a recording that has more than `limit` of something."""
    if value > limit:
        raise RecordingError(f"the recording has {value:,.10g} {what}; the limit is {limit:,}")
