"""OpenBCI's Daisy board, whose channels are not sampled with the Cyton's."""

from typing import Literal


def daisy_warning(when: Literal["before", "after"]) -> str:
    """BrainFlow, and so OpenBCI's own program, starts each sample with the Daisy's packet."""
    return (
        f"Daisy's channels 9 to 16 are sampled 4 ms {when} 1 to 8, which biases measures of phase "
        "and pairs that span the two boards"
    )
