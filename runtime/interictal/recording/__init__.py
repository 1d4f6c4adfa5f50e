"""A recording, whatever format it came from."""

from interictal.recording.marks.annotations import Annotation
from interictal.recording.recording import Recording
from interictal.recording.source import Channel, Run, Source

__all__ = ["Annotation", "Channel", "Recording", "Run", "Source"]
