"""The bridge's command. Importing this module adds it to ``interictal``."""

import math
from pathlib import Path
from typing import Annotated

import typer

from interictal.cli.app import app, read_options
from interictal.output.terminal.console import paragraphs, show


@app.command("export-c")
def export_c(
    model: Annotated[str, typer.Argument(metavar="MODEL", help="A name, or a bundle's folder.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write.")],
    sfreq: Annotated[float, typer.Option(metavar="HZ", help="The amplifier's rate.")] = 250.0,
    channels: Annotated[
        str | None,
        typer.Option(metavar="Fp1,Fp2,...", help="Its channels. Default: the model's electrodes."),
    ] = None,
) -> None:
    """Write a model as C for a microcontroller."""
    from interictal_bridge.export.folder import export

    exported = export(model, out, sfreq, read_options(sfreq, None, channels).channels)
    whole = "the whole detector" if exported.has_detector else "the whole score"
    items = [
        ("Exported", f"the front end only: {exported.left_out}" if exported.left_out else whole),
        ("Inputs", f"{', '.join(exported.inputs)}, in this order, at {sfreq:g} Hz"),
        ("Flash", f"about {math.ceil(exported.flash_bytes / 1024)} KB"),
        ("RAM", f"about {math.ceil(exported.ram_bytes / 1024)} KB, with the stack"),
        ("Trained on", exported.trained_on),
    ]
    show([f"Wrote {exported.model} to {out}", *paragraphs(items)])
