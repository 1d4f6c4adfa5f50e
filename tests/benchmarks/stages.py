"""Where the time of `score` and `detect` goes: processor time by stage, in new processes."""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from importlib import import_module
from pathlib import Path

STAGES = {
    "load and self-test": ("interictal.model", "load_bundle"),
    "open the file": ("interictal.readers", "read_edf"),
    "read and calibrate": ("interictal.frontend.frontend", "FrontEnd.fetch"),
    "resample and filter": ("interictal.frontend.frontend", "FrontEnd.filter"),
    "quality tests": ("interictal.usable.windows", "WindowCutter._cut"),
    "graphs": ("interictal.bundle.graphs", "Graph.run"),
    "baseline": ("interictal.seizures.rhythm.baseline", "FollowingBaseline.push"),
}


def one_run(name, path):
    import gc
    import threading

    gc.set_threshold(50_000)  # as the command does
    for module in ("numpy", "onnxruntime", "typer"):
        import_module(module)
    floor = time.process_time()
    for module in ("cli", "seizures.detection" if "seizure" in name else "cli.batch"):
        import_module(f"interictal.{module}")
    spent = {"the floor": floor, "other imports": time.process_time() - floor}
    spent |= dict.fromkeys(STAGES, 0.0)
    stacks = {}

    def timed(stage, function):
        def wrapper(*arguments):
            stack, start = stacks.setdefault(threading.get_ident(), []), time.thread_time()
            stack.append(stage)
            result = function(*arguments)
            stack.pop()
            if "load and self-test" not in stack:
                elapsed = time.thread_time() - start
                spent[stage] += elapsed
                if stack:
                    spent[stack[-1]] -= elapsed
            return result

        return wrapper

    for stage, (module, place) in STAGES.items():
        owner, _, attribute = place.rpartition(".")
        holder = getattr(import_module(module), owner) if owner else import_module(module)
        setattr(holder, attribute, timed(stage, getattr(holder, attribute)))
    import interictal

    model = interictal.load_model(name)
    (model.detect if "seizure" in name else model.score)(interictal.read(path))
    print(json.dumps({**spent, "the rest": time.process_time() - sum(spent.values())}))


def main(folder):
    from speed import ENVIRONMENT, write_recordings

    write_recordings(folder, {"20min": 1, "1h": 3})
    environment, columns = {**ENVIRONMENT, "OPENBLAS_NUM_THREADS": "1"}, []
    for name, file in (("alpha-normality-1020", "20min.edf"), ("coherence-seizure-1020", "1h.edf")):
        command = [sys.executable, __file__, name, folder / file]
        runs = [json.loads(subprocess.check_output(command, env=environment)) for _ in range(9)]
        columns.append({stage: statistics.median(run[stage] for run in runs) for stage in runs[0]})
    print(f"{'ms':22}{'alpha, 20 min':>15}{'detect, 1 h':>15}")
    for stage in columns[0]:
        print(f"{stage:22}" + "".join(f"{1000 * own[stage]:15.0f}" for own in columns))


if __name__ == "__main__":
    if len(sys.argv) > 1:
        one_run(*sys.argv[1:])
    else:
        with tempfile.TemporaryDirectory() as temporary:
            main(Path(temporary))
