"""List what a program can rely on in the Interictal that Python imports, one promise a line.

This file uses only the public interface, so that it runs against any release.
"""

import dataclasses
import inspect
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import interictal

# The attributes that the manual names. Other attributes of these objects are private.
ATTRIBUTES = {
    "Model": "name method electrodes trained_on score detect screen stream",
    "Recording": "from_array from_mne duration_s gaps electrodes annotations warnings",
    "Stream": "push gap finish",
}
# The caller reads or fills these C structures. The fields of the others are private.
OPEN_STRUCTURES = (
    "ii_ads1299_frame",
    "ii_alarm",
    "ii_alpha_result",
    "ii_wire_channel",
    "ii_wire_stream",
)


def run(*arguments):
    """What the command prints. A refusal is allowed, since its JSON is promised too."""
    command = [sys.executable, "-m", "interictal", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert done.returncode in (0, 1) and "Traceback" not in done.stderr, done.stderr
    return done.stdout


def json_lines(*arguments):
    return [json.loads(line) for line in run(*arguments).splitlines()]


def commands():
    """Each command, each of its options, and each choice that an option lists."""
    main_help = run("--help")
    names = re.findall(r"^  ([a-z][\w-]+)  ", main_help.partition("Commands:")[2], re.M)
    promises = set()
    for name in ["", *names]:
        help_text = run(name, "--help") if name else main_help
        command = f"interictal {name}".strip()
        promises.add(command)
        for line in re.findall(r"^  (-.*?)(?:  |$)", help_text, re.M):
            choices = re.search(r"(\w+(\|\w+)+)", line)
            for option in re.findall(r"(?<![\w-])--?[a-z][\w-]*", line):
                promises.add(f"{command} {option}")
                if choices:
                    promises |= {f"{command} {option} {choice}" for choice in choices[1].split("|")}
    return promises


def shipped_models():
    return {f"model {name}" for name in re.findall(r"^(\S+)$", run("models"), re.M)}


def python_names(release):
    recording = interictal.read(release / "simulated.edf")
    model = interictal.load_model(release / "alpha-normality")
    detection = interictal.load_model(release / "coherence-seizure").detect(recording)
    stream = model.stream(128, model.electrodes)

    promises = set()
    for name in interictal.__all__:
        promises.add(f"interictal.{name}")
        if inspect.isfunction(getattr(interictal, name)):
            promises |= parameters(name, getattr(interictal, name))
    if issubclass(interictal.InterictalError, ValueError):
        promises.add("InterictalError is a ValueError")
    for owner, example in {"Model": model, "Recording": recording, "Stream": stream}.items():
        promises |= attributes(owner, example, ATTRIBUTES[owner].split())
    records = {
        "Result": model.score(recording),
        "Detection": detection,
        "Detection.events[]": detection.events[0],
        "Detection.unjudged[]": detection.unjudged[0],
        "Event": stream.gap(1.0)[0],
    }
    if (release / "screen").is_dir():
        records["Assessment"] = interictal.assess(recording)
        records["Screening"] = records["Assessment"].screen
        records["Screening.findings[]"] = (
            interictal.load_model(release / "screen")
            .screen(interictal.read(release / "patterns.edf"))
            .findings[0]
        )
    for owner, example in records.items():
        fields = [field.name for field in dataclasses.fields(example)]
        promises |= attributes(owner, example, [*fields, "to_dict"])
    return promises


def attributes(owner, example, names):
    promises = set()
    for name in names:
        if hasattr(example, name):
            promises.add(f"{owner}.{name}")
            if callable(getattr(example, name)):
                promises |= parameters(f"{owner}.{name}", getattr(example, name))
    return promises


def parameters(name, function):
    """A call keeps working while its names and places stay, and nothing more is required."""
    promises, required = set(), []
    for place, parameter in enumerate(inspect.signature(function).parameters.values(), start=1):
        promises.add(f"{name} takes {parameter.name}")
        if parameter.kind != parameter.KEYWORD_ONLY:
            promises.add(f"{name} takes {parameter.name} in place {place}")
        if parameter.default is parameter.empty:
            required.append(parameter.name)
    return promises | {f"{name} requires only ({', '.join(required)})"}


def json_keys(release, cohort):
    eeg = release / "simulated.edf"
    alpha = ["--model", release / "alpha-normality"]
    detector = ["--model", release / "coherence-seizure"]
    quick = ["--config", release / "alpha-normality.toml", "--no-cache", "--jobs", "1"]
    outputs = {
        "score": json_lines("score", eeg, *alpha, "--json", "--trend"),
        "score, refused": json_lines("score", "absent.edf", *alpha, "--json"),
        "detect": json_lines("detect", eeg, *detector, "--json"),
        "detect, refused": json_lines("detect", "absent.edf", *detector, "--json"),
        "inspect": json_lines("inspect", eeg, "--json"),
        "evaluate": json_lines("evaluate", "alpha-normality", cohort, *quick, "--json"),
    }
    for line in json_lines("stream", eeg, *alpha, *detector):
        outputs.setdefault(f"stream, {line['kind']}", []).append(line)
    if (release / "screen").is_dir():
        patterns = release / "patterns.edf"
        quick[1] = release / "screen.toml"
        outputs["default score"] = json_lines("score", eeg, "--json")
        outputs["screen"] = json_lines("screen", patterns, "--json")
        outputs["evaluate screen"] = json_lines("evaluate", "screen", cohort, *quick, "--json")
        outputs["stream, finding"] = [
            line
            for line in json_lines("stream", patterns, "--model", "screen-1020")
            if line["kind"] == "finding"
        ]
    return {f"JSON of {name}: {path}" for name in outputs for path in key_paths(outputs[name])}


def key_paths(value, path=""):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from key_paths(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from key_paths(item, path)


def table_columns(release, folder):
    eeg = release / "simulated.edf"
    run("score", eeg, "--model", release / "alpha-normality", "--csv", folder / "score.csv")
    run("detect", eeg, "--model", release / "coherence-seizure", "--tsv", folder / "detect.tsv")
    run("screen", eeg, "--tsv", folder / "screen.tsv")
    promises = set()
    for name in ("score.csv", "detect.tsv", "screen.tsv"):
        headings = re.split("[,\t]", (folder / name).read_text("utf-8").splitlines()[0])
        promises |= {f"{name} column {i} is {text}" for i, text in enumerate(headings, start=1)}
    return promises


def c_declarations(folder):
    """The functions, tables, macros, constants and fields in the headers that export-c writes."""
    run("export-c", "alpha-normality-1020", "--out", folder / "c")
    run("export-c", "coherence-seizure-1020", "--out", folder / "detector")
    public = [path for path in sorted(folder.glob("*/interictal*.h")) if "private" not in path.name]
    headers = "".join(path.read_text("utf-8") for path in public)
    text = re.sub(r"/\*.*?\*/", "", headers, flags=re.S)

    promises = {f"C macro {name}" for name in re.findall(r"^#define (II_\w+)", text, re.M)}
    promises |= {f"C constant {value}" for value in re.findall(r"II_\w+ = \d+", text)}
    for declaration in re.findall(r"^(?!typedef)\w[^;{}#]*\bii_\w+(?:\([^;]*\))?;", text, re.M):
        promises.add(f"C declaration {' '.join(declaration.split())}")
    for body, name in re.findall(r"typedef struct \{([^}]*)\} (\w+);", text):
        if name in OPEN_STRUCTURES:
            fields = re.findall(r"(\w+)(?:\[\w+\])?[,;]", body)
            promises |= {f"C field {i} of {name} is {field}" for i, field in enumerate(fields, 1)}
    return promises


def all_promises(release, cohort):
    with tempfile.TemporaryDirectory() as name:
        return sorted(
            commands()
            | shipped_models()
            | python_names(release)
            | json_keys(release, cohort)
            | table_columns(release, Path(name))
            | c_declarations(Path(name))
        )


def bundle_output(release, bundle):
    """What one of a release's bundles says of its simulated recording."""
    model, recording = interictal.load_model(bundle), interictal.read(release / "simulated.edf")
    if model.method == "coherence-seizure":
        return model.detect(recording).to_dict()
    if model.method == "screen":  # this recording has a review file beside it
        return json_lines("screen", release / "patterns.edf", "--model", bundle, "--json")[0][
            "screen"
        ]
    return model.score(recording).to_dict()


if __name__ == "__main__":
    release, cohort = map(Path, sys.argv[1:])
    (release / "promises.txt").write_text("\n".join(all_promises(release, cohort)) + "\n")
    for manifest in release.glob("*/manifest.json"):
        output = json.dumps(bundle_output(release, manifest.parent))
        manifest.parent.with_suffix(".json").write_text(output + "\n")
