"""The errors that users see. Each message is one line that names the cause."""

from collections.abc import Iterable

OUT_OF_MEMORY = "there was not enough memory for this recording"


class InterictalError(ValueError):
    """Input that Interictal cannot work with."""


class UsageError(InterictalError):
    """An argument that is wrong whatever the files hold."""


class RecordingError(InterictalError):
    """A recording that cannot be read."""


class BundleError(InterictalError):
    """A model bundle that is damaged, incomplete or too new."""


class SettingsError(InterictalError):
    """A setting that is unknown or out of range."""


class MissingExtraError(InterictalError):
    """Work that needs an optional install."""


class RefusalError(InterictalError):
    """A readable recording that a model will not score."""


class TooLittleEEGError(RefusalError):
    """A refusal for lack of usable time, of which a mark may be the cause."""


def check(condition: bool, message: str) -> None:
    """Reject a setting unless `condition` holds."""
    if not condition:
        raise SettingsError(message)


def listed(items: Iterable[object], most: int = 8, last: str = "and") -> str:
    """Join items for a message: ``A, B and C``, or ``A, B, ...`` beyond `most`."""
    names = [str(item) for item in items]
    if len(names) > most:
        return ", ".join([*names[:most], "..."])
    if len(names) < 2:
        return "".join(names) or "none"
    return f"{', '.join(names[:-1])} {last} {names[-1]}"


def counted(count: int, noun: str) -> str:
    """Such as ``1 gap`` or ``2 gaps``."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def one_line(error: BaseException) -> str:
    """Another library's error, short enough to quote."""
    text = error.strerror if isinstance(error, OSError) and error.strerror else str(error)
    return " ".join(text.split())[:200] or type(error).__name__
