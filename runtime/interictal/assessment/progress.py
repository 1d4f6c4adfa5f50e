"""How far the work on one recording has come, when several parts of it run at once."""

from functools import partial

from interictal.recording.recording import Recording


class Progress:
    """Tells whoever follows `recording` the mean of the shares that its `parts` have done."""

    def __init__(self, recording: Recording, parts: tuple[str, ...]) -> None:
        self._recording = recording
        self._shares = dict.fromkeys(parts, 0.0)

    def note(self, part: str, share: float) -> None:
        self._shares[part] = share
        if self._recording.on_progress:
            self._recording.on_progress(sum(self._shares.values()) / len(self._shares))

    def recording_for(self, part: str) -> Recording:
        """For a part that goes through the recording once, so that its reads show its share."""
        return self._recording.followed_by(partial(self.note, part))
