"""The bridge's command. Importing this module adds it to ``interictal``."""

import math
from pathlib import Path
from typing import Annotated

import typer

from interictal.cli.app import app, read_options
from interictal.errors import listed
from interictal.output.terminal.console import paragraphs, show

_WHOLE = {
    "alpha": "the whole score",
    "detector": "the whole detector",
    "screen": "the screen for seizures, patterns and sharp transients. It does not judge "
    "slowing, suppression, asymmetry or sleep",
}


@app.command("export-c")
def export_c(
    models: Annotated[
        list[str], typer.Argument(metavar="MODEL...", help="Names, or bundles' folders.")
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write.")],
    sfreq: Annotated[float, typer.Option(metavar="HZ", help="The amplifier's rate.")] = 250.0,
    channels: Annotated[
        str | None,
        typer.Option(metavar="Fp1,Fp2,...", help="Its channels. Default: the models' electrodes."),
    ] = None,
) -> None:
    """Write models as one C library, for a microcontroller or any other program."""
    from interictal_bridge.export.folder import export

    exported = export(models, out, sfreq, read_options(sfreq, None, channels).channels)
    items = []
    for model in exported.models:
        what = _WHOLE[model.role] if model.role else f"the front end only: {model.left_out}"
        name = f"{model.name}: " if len(exported.models) > 1 else ""
        items += [("Exported", name + what), ("Trained on", model.trained_on)]
    items += [
        ("Inputs", f"{', '.join(exported.inputs)}, in this order, at {sfreq:g} Hz"),
        ("Flash", f"about {math.ceil(exported.flash_bytes / 1024)} KB"),
        ("RAM", f"about {math.ceil(exported.ram_bytes / 1024)} KB, with the stack"),
    ]
    names = listed([model.name for model in exported.models])
    show([f"Wrote {names} to {out}", *paragraphs(items)])
