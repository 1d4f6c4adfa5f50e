"""The list of shipped models."""

from interictal.bundle.load import open_bundle
from interictal.bundle.manifest import CARD, read_manifest
from interictal.bundle.shipped import shipped
from interictal.cli.console import complain, paragraphs, show
from interictal.errors import BundleError


def report(verify: bool) -> bool:
    """Print each model, and return whether all are sound."""
    sound = True
    for name, folder in shipped().items():
        try:
            manifest = open_bundle(folder)[0] if verify else read_manifest(folder)
        except BundleError as error:
            complain(f"{name}: {error}")
            sound = False
            continue
        items = [
            ("Method", manifest.method),
            ("Electrodes", " ".join(manifest.settings.signal.electrodes)),
            ("Trained on", manifest.provenance.trained_on),
            *([("Verified", "ok: hashes and self-test")] if verify else []),
        ]
        show([name, *paragraphs(items), f"  Model card  {folder / CARD}", ""])
    return sound
