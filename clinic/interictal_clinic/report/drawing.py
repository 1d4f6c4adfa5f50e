"""Figures for A4. No meaning rests on hue alone: shades, hatches, dashes and numbers carry it."""

import base64
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from interictal.extras import require
from interictal.output.wording import clock

_matplotlib = require("matplotlib", "clinic", "--report")
_Figure = require("matplotlib.figure", "clinic", "--report").Figure

BLUE, ORANGE, GREY, PALE = "#005a8f", "#e69f00", "#6b6b6b", "#dedede"
WIDTH_IN = 7.2

_STYLE = {
    "text.parse_math": False,  # labels come from files
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "hatch.linewidth": 0.6,
    "legend.frameon": False,
}


@dataclass
class Picture:
    """`png` is in base 64."""

    caption: str
    png: str = ""


@contextmanager
def drawing(picture: Picture, height_in: float) -> Iterator[Any]:
    """Yield a figure as wide as the page, and then put it in `picture`."""
    defaults = {k: v for k, v in _matplotlib.rcParamsDefault.items() if k != "backend"}
    with (
        _matplotlib.rc_context(defaults | _STYLE),
        warnings.catch_warnings(action="ignore"),  # a label may lack a glyph
    ):
        figure = _Figure((WIDTH_IN, height_in), dpi=170, layout="constrained")
        yield figure
        pixels, content = io.BytesIO(), io.BytesIO()
        figure.savefig(pixels, format="rgba")
    size = figure.canvas.get_width_height()
    image = require("PIL.Image", "clinic", "--report").frombytes("RGBA", size, pixels.getvalue())
    image.convert("RGB").quantize(128, method=1, dither=0).save(content, "png")
    picture.png = base64.b64encode(content.getvalue()).decode()


def time_axis(axes: Any, end_s: float) -> None:
    steps_s = (1, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 3 * 3600, 12 * 3600, 86_400)
    step_s = next((step for step in steps_s if end_s <= 9 * step), int(end_s / 9))
    ticks = range(0, int(end_s) + 1, step_s)
    axes.set_xticks(ticks, map(clock, ticks))
    axes.set(xlim=(0, end_s), xlabel="time from the start (h:mm:ss)")
