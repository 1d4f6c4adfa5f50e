"""The one interface behind which every live source stands."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from interictal.errors import UsageError, listed
from interictal.recording.arrays import Floats
from interictal.stream.sources import DeviceMessage

READ_S = 0.1  # the longest that `Device.read` waits
OPEN_S = 5.0  # the longest that `Device.open` waits for an answer
BURST_S = 0.75  # USB holds packets back, and a host's time stamps jump, by up to half a second

Piece = Floats | float | DeviceMessage  # microvolts ``(channels, samples)``, or a gap's seconds


@dataclass
class LossCounts:
    """What did not become samples. A damaged packet usually shows as lost samples too."""

    lost_samples: int = 0
    repeated_packets: int = 0
    corrupt_packets: int = 0


@dataclass(frozen=True)
class Request:
    """What the user said: ``SCHEME:ADDRESS``, each ``--set``, ``--channels`` and ``--unit``."""

    address: str
    options: Mapping[str, str] = field(default_factory=dict)
    channels: tuple[str, ...] | None = None
    unit: str | None = None

    def allow(self, *names: str) -> None:
        for key in self.options.keys() - {*names}:
            choices = f"choose {listed(names, 20, 'or')}" if names else "it has none"
            raise UsageError(f"this source has no setting {key!r}; {choices}")

    def whole_number(self, name: str, default: int) -> int:
        text = self.options.get(name, str(default))
        if not (text.isascii() and text.removeprefix("-").isdigit() and len(text) < 10):
            raise UsageError(f"{name} must be a whole number, not {text!r}")
        return int(text)

    def labels(self, count: int, from_source: Sequence[str] = ()) -> tuple[str, ...]:
        """The user's labels for `count` channels, or else those `from_source`."""
        if not self.channels and not from_source:
            raise UsageError(
                f"it does not say where its {count} electrodes are; name them in order with "
                "--channels, and - for one that is not used"
            )
        if self.channels and len(self.channels) != count:
            raise UsageError(f"it has {count} channels, but --channels names {len(self.channels)}")
        return self.channels or tuple(from_source)


@dataclass(frozen=True)
class Description:
    sfreq: float
    channels: tuple[str, ...]
    warnings: tuple[str, ...] = ()


class Device(Protocol):
    """Made from a `Request` and a `LossCounts`, which it adds to. It can be opened again and again.

    `OSError` means that the device is absent, and is worth another try. `EOFError` ends it.
    """

    def open(self) -> Description: ...

    def read(self) -> list[Piece]:
        """What has arrived, which may be nothing."""

    def close(self) -> None:
        """Let go of it, whatever state it is in."""
