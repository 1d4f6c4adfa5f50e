"""Time stamps that are written as a date or a time of day."""

import math
import re

# Such as 2024-03-01 12:00:53.125, 2024-03-01T12:00:53Z, 01.03.2024 12:00:53,125 or 12:00:53.
STAMP = re.compile(
    r"(?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[T ]+)?(\d\d?):(\d\d):(\d\d)(?:[.,:](\d+))?"
    r" ?([AP]M)? ?(?:Z|UTC|[+-]\d\d:?\d\d)?",
    re.IGNORECASE,
)
DAY_S = 86_400


def seconds_of_day(cell: str) -> float:
    """NaN if the cell is no such stamp. The date is not read, since its order is ambiguous."""
    stamp = STAMP.fullmatch(cell.strip())
    if stamp is None:
        return math.nan
    hours, minutes, seconds, fraction, half_of_day = stamp.groups()
    hour = int(hours)
    if half_of_day:
        hour = hour % 12 + (12 if half_of_day.upper() == "PM" else 0)
    return 3600 * hour + 60 * int(minutes) + float(f"{seconds}.{fraction or 0}")
