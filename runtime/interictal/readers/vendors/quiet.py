"""Call another library's reader, so that it prints nothing and fails with one clear line."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

from interictal.errors import InterictalError, RecordingError, one_line


@contextmanager
def quietly(library: str, format_name: str) -> Iterator[None]:
    """What such readers print may even be a birth date."""
    try:
        with warnings.catch_warnings(action="ignore"), redirect_stdout(io.StringIO()):
            yield
    except (InterictalError, MemoryError):
        raise
    except FileNotFoundError as error:
        missing = Path(error.filename).name if error.filename else one_line(error)
        raise RecordingError(
            f"a file of this {format_name} recording is missing: {missing}. If it is lost, export "
            "the recording from its own program as EDF+"
        ) from error
    except Exception as error:  # they raise many kinds on a damaged file
        cause = one_line(error)
        if 'File "' in str(error):  # the reader put a traceback in its message
            cause = "the header is damaged"
        raise RecordingError(
            f"{library} cannot read it as {format_name}: {cause}. If its own program "
            "opens it, export it from there as EDF+"
        ) from error
