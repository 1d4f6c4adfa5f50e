"""The settings of the front end: montage, rate, pass band and window length."""

from dataclasses import dataclass

from interictal.errors import check
from interictal.recording.electrodes import electrode_name

AVERAGE = ("average",)


def modern_channel(channel: str) -> str:
    """Spell an electrode or a pair the modern way: ``t3-c3`` becomes ``T7-C3``."""
    names = [electrode_name(part.strip()) or "" for part in channel.split("-")]
    check(
        all(names) and len(set(names)) == len(names),
        f"{channel!r} is not an electrode of the 10-10 system or a pair of two",
    )
    return "-".join(names)


@dataclass(frozen=True)
class SignalSettings:
    """Montage, rate, pass band and window length.

    `channels` are pairs (``F7-F3``), or electrodes (``O1``) that are measured against the
    mean of the `reference` electrodes. A `reference` of ``average`` alone means the channels.
    """

    channels: tuple[str, ...] = ()
    reference: tuple[str, ...] = ()
    sfreq: int = 128
    band_hz: tuple[float, float] = (1.0, 45.0)
    filter_order: int = 8
    filter_s: float = 6.0
    window_s: float = 10.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "channels", tuple(map(modern_channel, self.channels)))
        if self.reference != AVERAGE:
            object.__setattr__(self, "reference", tuple(map(modern_channel, self.reference)))
        check(
            all(name.count("-") == (0 if self.reference else 1) for name in self.channels)
            and not any("-" in name for name in self.reference),
            "signal.channels must be pairs such as F7-F3, or electrodes with a signal.reference",
        )
        check(len(set(self.channels)) == len(self.channels), "signal.channels repeats a channel")
        check(64 <= self.sfreq <= 1024, f"signal.sfreq must be 64 to 1024, not {self.sfreq}")
        check(
            0 < self.band_hz[0] < self.band_hz[1] < self.sfreq / 2,
            f"signal.band_hz must rise from above 0 to below {self.sfreq / 2:g} Hz, "
            f"not {list(self.band_hz)}",
        )
        check(
            self.filter_order in range(2, 33, 2),
            f"signal.filter_order must be even and 2 to 32, not {self.filter_order}",
        )
        check(1 <= self.filter_s <= 60, f"signal.filter_s must be 1 to 60, not {self.filter_s}")
        check(
            1 <= self.window_s <= 60 and abs(self.window_s * self.sfreq - self.window) < 1e-6,
            f"signal.window_s must be 1 to 60 and a whole number of samples, not {self.window_s}",
        )

    @property
    def window(self) -> int:
        """Samples in a window."""
        return round(self.window_s * self.sfreq)

    @property
    def averaged(self) -> tuple[str, ...]:
        """The electrodes whose mean is the reference."""
        return self.channels if self.reference == AVERAGE else self.reference

    @property
    def electrodes(self) -> tuple[str, ...]:
        """Every electrode that the montage needs."""
        names = (name for channel in self.channels for name in channel.split("-"))
        return tuple(dict.fromkeys([*names, *self.averaged]))
