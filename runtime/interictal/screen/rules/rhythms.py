"""Rhythmic activity in one page: waves that repeat without a gap, in three pairs or more."""

from dataclasses import dataclass

import numpy as np

from interictal.screen.findings import SIDES, FindingSide
from interictal.screen.layout import POLAR_PAIRS, RING, ends_of
from interictal.screen.pages import Pages
from interictal.screen.rules.state import band_power

# The further columns of these bundles' `features`, for each page and pair.
RHYTHM_HZ = 0.9 * 2 ** (np.arange(49) / 16)
REPETITION = slice(300, 349)  # at each of `RHYTHM_HZ`: 1 for a perfect rhythm, and 0 for noise
RHYTHM_POWER = slice(349, 398)  # µV² near each of them
STEADY_POWER = 398  # µV² of all that those two were measured on

_PAIRS = 3
_LEAST_UV, _LEAST_IN_LARGEST_UV = 4.0, 8.0  # RMS
_LEAST_SHARE = 0.25  # or a faster rhythm would also repeat at this period
_BEHIND_THE_EYE = 0.5  # of the voltage beside the eye. Blinks fade faster than that
_SLOWEST_SURE_HZ, _IF_SLOWER = 1.2, 0.8  # sweat, pulse and movement repeat about once a second
_BOTH_SIDES = 0.6


@dataclass(frozen=True)
class Rhythm:
    """`value` is the mean repetition. `fast_share` is the power above the rhythm, as of spikes."""

    value: float
    hz: float
    rms_uv: float
    fast_share: float
    side: FindingSide
    places: tuple[int, ...]


def find_rhythms(pages: Pages, least: float) -> list[Rhythm | None]:
    """For each page, its best rhythm if that has a value of `least` or more."""
    features = pages.features
    power = features[..., RHYTHM_POWER] * pages.sound_pairs[..., None]
    counts = (power > _LEAST_UV**2) & (power > _LEAST_SHARE * features[..., STEADY_POWER, None])
    repetition = (features[..., REPETITION] * counts).reshape(len(features), 2, RING, -1)
    values = np.sort(repetition, axis=2)[:, :, -_PAIRS:].mean(axis=2)

    rms_uv = np.sqrt(power).reshape(repetition.shape)
    behind_uv = np.delete(rms_uv, POLAR_PAIRS, axis=2).max(axis=2)
    beside_eye_uv = rms_uv[:, :, POLAR_PAIRS].max(axis=2)
    values *= (behind_uv > _BEHIND_THE_EYE * beside_eye_uv) & (behind_uv > _LEAST_IN_LARGEST_UV)
    values *= np.where(RHYTHM_HZ < _SLOWEST_SURE_HZ, _IF_SLOWER, 1.0)

    rhythms: list[Rhythm | None] = []
    for row, of_page in enumerate(values):
        side, column = map(int, np.unravel_index(of_page.argmax(), of_page.shape))
        if of_page[side, column] < least:
            rhythms.append(None)
            continue
        by_pair_uv, hz = rms_uv[row, :, :, column], float(RHYTHM_HZ[column])
        by_side_uv = np.linalg.norm(by_pair_uv, axis=1)
        is_bilateral = by_side_uv.min() > _BOTH_SIDES * by_side_uv.max()
        largest = features[row, by_pair_uv.argmax()]
        rhythms.append(
            Rhythm(
                value=float(of_page[side, column]),
                hz=hz,
                rms_uv=float(by_pair_uv.max()),
                fast_share=float(band_power(largest, 1.6 * hz, 30) / band_power(largest, 0.7, 30)),
                side="both" if is_bilateral else SIDES[int(by_side_uv.argmax())],
                places=tuple(ends_of(np.flatnonzero(by_pair_uv > 0.7 * by_pair_uv.max()).tolist())),
            )
        )
    return rhythms
