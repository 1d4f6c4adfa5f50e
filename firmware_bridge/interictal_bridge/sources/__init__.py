"""Live sources. A new one is a module with a `base.Device`, and a line here."""

from collections.abc import Callable

from interictal.errors import UsageError, listed
from interictal.stream.sources import LiveSource
from interictal_bridge.sources.base import Device, LossCounts, Request
from interictal_bridge.sources.brainflow import BrainFlow
from interictal_bridge.sources.connection import Connection
from interictal_bridge.sources.cyton import Cyton
from interictal_bridge.sources.lsl import Lsl
from interictal_bridge.sources.wire import Wire

DEVICES: dict[str, Callable[[Request, LossCounts], Device]] = {
    "wire": Wire,
    "cyton": Cyton,
    "brainflow": BrainFlow,
    "lsl": Lsl,
}


def connect(
    source: str, options: dict[str, str], channels: tuple[str, ...] | None, unit: str | None
) -> LiveSource:
    """Open ``SCHEME:ADDRESS``."""
    scheme, _, address = source.partition(":")
    if scheme not in DEVICES or not address:
        known = listed((f"{name}:..." for name in DEVICES), last="or")
        raise UsageError(f"there is no such file, and a device is {known}")
    losses = LossCounts()
    connection = Connection(
        DEVICES[scheme](Request(address, options, channels, unit), losses), losses
    )
    description = connection.description
    return LiveSource(
        description.sfreq,
        description.channels,
        "uV",
        connection.pieces(),
        description.warnings,
        connection.close,
    )
