"""Fuzz one parser with atheris. A crash, a hang or a runaway allocation leaves its input in FOLDER.

python tests/fuzz/run.py edf|text|archive|wire|review FOLDER [libFuzzer's options]
"""

import sys
import tempfile
import warnings
from pathlib import Path

import atheris

sys.path.append(str(Path(__file__).parents[1]))
with atheris.instrument_imports(include=["interictal", "interictal_bridge"]):
    import parsers

    import interictal.readers.text.reader  # noqa: F401  (it is otherwise imported on use)

name, folder, *options = sys.argv[1:]
corpus = Path(folder, name)
corpus.mkdir(parents=True, exist_ok=True)
limits = ["-timeout=10", "-rss_limit_mb=1000", "-max_len=6000", f"-artifact_prefix={corpus}-"]
warnings.simplefilter("error", RuntimeWarning)
with tempfile.TemporaryDirectory() as scratch:
    for number, content in enumerate(parsers.seeds(Path(scratch))[name]):
        (corpus / f"seed{number}").write_bytes(content)
    atheris.Setup(
        [sys.argv[0], str(corpus), *limits, *options],
        lambda content: parsers.PARSERS[name](content, Path(scratch)),
    )
    atheris.Fuzz()
