"""The person's age. A birth date is used to work it out, and goes no further."""

import datetime
from numbers import Real

from interictal.errors import UsageError

ADULT_YEARS = 18
YOUNGEST_YEARS = 10  # below this, an EEG is too unlike an adult's to be held against one
UNDATED = datetime.date(1985, 1, 1)  # what EDF writes for a day that is unknown
FROM_HEADER, AS_GIVEN, FROM_REVIEW = "the file's header", "what was given", "the review"

_OLDEST_YEARS = 120
_STAND_IN_YEARS = (1900, 1970, 1985, 2000)  # on whose first day programs start counting


def check_age(years: float) -> int:
    """Whole years, from an age that a caller gave."""
    if isinstance(years, bool) or not isinstance(years, Real) or not 0 <= years <= _OLDEST_YEARS:
        raise UsageError(f"the age must be 0 to {_OLDEST_YEARS} years, not {years!r}")
    return int(years)


def is_dated(started: datetime.datetime | None) -> bool:
    return started is not None and started.date() != UNDATED


def age_on(day: datetime.date | None, birthday: datetime.date | None) -> int | None:
    """None if a date is unknown, or looks like one that anonymisation put in.

    A child's age switches findings off, so no first of January is trusted to give one.
    """
    if day is None or birthday is None:
        return None
    years = kept_age(day, birthday)
    if years is None or _is_stand_in(day) or _is_stand_in(birthday):
        return None
    if years < ADULT_YEARS and (_is_new_year(birthday) or _is_new_year(day)):
        return None
    return years


def kept_age(day: datetime.date | None, birthday: datetime.date | None) -> int | None:
    """From dates that an anonymiser has moved together."""
    if day is None or birthday is None:
        return None
    years = day.year - birthday.year - int((day.month, day.day) < (birthday.month, birthday.day))
    is_same_day = years == 0 and (day.month, day.day) == (birthday.month, birthday.day)
    return years if 0 <= years <= _OLDEST_YEARS and not is_same_day else None


def age_kept_in_edf(birthday: datetime.date | None) -> int | None:
    """An anonymiser keeps an age by dating the recording `UNDATED`, and the birth years before."""
    if birthday is None or not _is_new_year(birthday) or _is_stand_in(birthday):
        return None
    return kept_age(UNDATED, birthday)


def _is_new_year(day: datetime.date) -> bool:
    return (day.month, day.day) == (1, 1)


def _is_stand_in(day: datetime.date) -> bool:
    return day.year < 1900 or (_is_new_year(day) and day.year in _STAND_IN_YEARS)


def too_young_to_rank(years: int | None, source: str = "") -> str | None:
    """The reason, if this is a child."""
    if years is None or years >= YOUNGEST_YEARS:
        return None
    known = f" (from {source})" if source else ""
    return f"this is a child of {years}{known}, and the healthy people are adults"
