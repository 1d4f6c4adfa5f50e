"""The list of shipped models."""

from interictal.bundle.load import load_bundle
from interictal.bundle.manifest import CARD, read_manifest
from interictal.bundle.shipped import shipped
from interictal.errors import BundleError
from interictal.methods import ALL_METHODS
from interictal.output.terminal.console import complain, paragraphs, show


def report(verify: bool) -> bool:
    """Print each model, and return whether all are sound."""
    sound = True
    for name, folder in shipped().items():
        try:
            if verify:
                manifest = load_bundle(folder, ALL_METHODS).manifest
            else:
                manifest = read_manifest(folder, ALL_METHODS)
        except BundleError as error:
            complain(f"{name}: {error}")
            sound = False
            continue
        items = [
            ("Method", manifest.method),
            ("Electrodes", " ".join(manifest.settings.signal.electrodes)),
            ("Trained on", manifest.provenance.trained_on),
        ]
        if verify:
            items.append(("Verified", "ok: hashes and self-test"))
        show([name, *paragraphs(items), f"  Model card  {folder / CARD}", ""])
    return sound
