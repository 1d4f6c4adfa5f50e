"""Live data: the same windows and graphs as a file, as the samples arrive."""

from interictal.stream.events import Event
from interictal.stream.stream import Stream

__all__ = ["Event", "Stream"]
