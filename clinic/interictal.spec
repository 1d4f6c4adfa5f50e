# PyInstaller's recipe for `make app`: the command, the review page and the models, in one folder.
from PyInstaller.utils.hooks import collect_data_files, collect_submodules

OURS = ["interictal", "interictal_bridge", "interictal_clinic", "interictal_models"]
# These are imported by name when they are first needed, so PyInstaller cannot find them itself.
BY_NAME = [
    *(module for package in OURS for module in collect_submodules(package)),
    "interictal_training.commands.cli",
    *collect_submodules("mne", lambda name: ".tests" not in name and ".gui" not in name),
    *collect_submodules("uvicorn"),
    *["jinja2", "matplotlib.figure", "matplotlib.backends.backend_agg", "PIL.Image"],
    *["neo.rawio", "pymatreader", "pyxdf"],
]
DATA = [file for package in [*OURS, "mne"] for file in collect_data_files(package)]

analysis = Analysis(
    ["start.py"],
    hiddenimports=BY_NAME,
    datas=DATA,
    excludes=["tkinter"],
    hooksconfig={"matplotlib": {"backends": ["Agg"]}},
)
program = EXE(PYZ(analysis.pure), analysis.scripts, exclude_binaries=True, name="interictal")
COLLECT(program, analysis.binaries, analysis.datas, name="interictal")
