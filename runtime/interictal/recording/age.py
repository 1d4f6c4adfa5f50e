"""The person's age. A birth date is used to work it out, and goes no further."""

import datetime
from numbers import Real

from interictal.errors import UsageError

ADULT_YEARS = 18
YOUNGEST_YEARS = 10  # below this, an EEG is too unlike an adult's to be held against one
_OLDEST_YEARS = 120


def check_age(years: float) -> int:
    """Whole years, from an age that a caller gave."""
    if isinstance(years, bool) or not isinstance(years, Real) or not 0 <= years <= _OLDEST_YEARS:
        raise UsageError(f"the age must be 0 to {_OLDEST_YEARS} years, not {years!r}")
    return int(years)


def age_on(day: datetime.date | None, birthday: datetime.date | None) -> int | None:
    """None if a date is unknown, or looks like one that anonymisation put in."""
    if day is None or birthday is None:
        return None
    same_date = (day.month, day.day) == (birthday.month, birthday.day)
    years = day.year - birthday.year - int((day.month, day.day) < (birthday.month, birthday.day))
    is_stand_in = (birthday.month, birthday.day) == (1, 1) and birthday.year in (1900, 1970, 1985)
    if is_stand_in or (same_date and years == 0) or not 0 <= years <= _OLDEST_YEARS:
        return None
    return years
