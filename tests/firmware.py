"""Export a model, compile it, and run the example program."""

import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from interictal_bridge.export.folder import export
from interictal_bridge.export.source import Exported
from needs import program

HERE = Path(__file__).parent / "bridge"
STRICT = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-Werror"]
SANITIZED = ["-O2", "-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
CORTEX_M4 = ["-O2", "-mcpu=cortex-m4", "-mthumb", "-mfloat-abi=soft"]
MISSING = -(2**31)


def run(*command, codes=(0,), **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode in codes, done.stdout + done.stderr
    assert "Sanitizer" not in done.stderr and "runtime error" not in done.stderr, done.stderr
    return done.stdout


def as_counts(uv):
    counts = np.floor(np.clip(uv * 256, MISSING + 1, -MISSING - 1) + 0.5)
    return np.where(np.isnan(uv), MISSING, counts).T.astype("<i4")


def figures(text):
    pairs = (line.split() for line in text.splitlines())
    return {pair[0]: float(pair[1]) for pair in pairs if len(pair) == 2}


@dataclass
class Firmware:
    folder: Path
    exported: Exported
    flags: list

    @classmethod
    def of(cls, folder, model="alpha-normality-1020", sfreq=250, labels=None, flags=SANITIZED):
        """Built for this machine. Several models are named with spaces between."""
        self = cls(
            folder, export(str(model).split(), folder / "c", sfreq, labels), [*STRICT, *flags]
        )
        self.compile("example", folder / "c/main.c")
        return self

    @property
    def library(self):
        return [path for path in sorted(self.folder.glob("c/*.c")) if path.name != "main.c"]

    def compile(self, name, main):
        flags = [*self.flags, "-I", self.folder / "c", "-o", self.folder / name]
        if not (self.folder / "wire.o").exists():
            run(program("gcc"), *self.flags, "-c", *self.library, cwd=self.folder)
        run("gcc", *flags, main, *self.folder.glob("*.o"))

    def run(self, *arguments, uv=None, name="example"):
        if uv is not None:
            (self.folder / "in").write_bytes(as_counts(uv).tobytes())
        return run(self.folder / name, *arguments, codes=(0, 1), cwd=self.folder)

    def score(self, uv):
        return figures(self.run("score", "in", uv=uv))

    def output(self, mode, uv):
        self.run(mode, "in", "out", uv=uv)
        return (self.folder / "out").read_bytes()

    def on_cortex_m4(self, *arguments, flags=()):
        """What the same example prints on an emulated board, and what it cost there."""
        image = self.folder / "".join(["image", *flags])
        if not image.exists():
            sources = [*self.library, self.folder / "c/main.c", HERE / "cortex_m4.c"]
            link = "-Wl,--wrap=main,--wrap=ii_detector_push,--wrap=ii_screen_push"
            link += ",--section-start=.vectors=0"
            compiler = program("arm-none-eabi-gcc")
            options = [*STRICT, *CORTEX_M4, *flags, "-DII_ON_QEMU", "--specs=rdimon.specs", link]
            run(compiler, *options, *sources, "-o", image)
        words = ",".join(f"arg={word}" for word in ("example", *arguments))
        return run(
            *(program("qemu-system-arm"), "-M", "mps2-an386", "-nographic", "-nic", "none"),
            *("-monitor", "none", "-icount", "shift=0", "-kernel", image),
            *("-semihosting-config", f"enable=on,target=native,{words}"),
            cwd=self.folder,
            stdin=subprocess.DEVNULL,
            timeout=120,
        )


def sizes(*files):
    """Flash and static RAM, in bytes."""
    code, data, zeroed = map(int, run("arm-none-eabi-size", "-t", *files).split()[-6:-3])
    return code + data, data + zeroed
