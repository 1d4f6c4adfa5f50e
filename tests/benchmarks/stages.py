"""Where the time of `score` and `detect` goes: processor time by stage, in new processes."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import redirect_stdout, suppress
from importlib import import_module
from pathlib import Path

import speed

# A stage's time leaves out that of the stages which it calls, except for the first three.
STAGES = {
    "load and self-test": ("model", "load_bundle"),
    "rank by the eyes": ("usable.sharing", "rank_windows"),
    "survey": ("usable.survey", "sample_spectra"),
    "sample entropy": ("usable.choice", "has_entropy"),
    "read and calibrate": ("frontend.frontend", "FrontEnd.fetch"),
    "resample and filter": ("frontend.frontend", "FrontEnd.filter"),
    "quality tests": ("usable.windows", "WindowCutter._cut"),
    "feature graphs": ("bundle.graphs", "FeatureGraph.run"),
    "head graphs": ("bundle.graphs", "Graph.run"),
    "baseline": ("seizures.rhythm.baseline", "FollowingBaseline.push"),
}
WHOLE = set(list(STAGES)[:3])
WORK = {
    "score": ("score", "20min-unmarked.edf"),
    "score, marked": ("score", "20min.edf"),
    "detect, 1 h": ("detect", "1h.edf"),
}


def one_run(*arguments):
    for module in ("numpy", "interictal.bundle.graphs", "typer"):
        import_module(module)
    spent, stacks = {"the floor": time.process_time()} | dict.fromkeys(STAGES, 0.0), {}

    def timed(stage, function):
        def wrapper(*arguments):
            stack, start = stacks.setdefault(threading.get_ident(), []), time.thread_time()
            stack.append(stage)
            try:
                return function(*arguments)
            finally:
                stack.pop()
                if WHOLE.isdisjoint(stack):
                    elapsed = time.thread_time() - start
                    spent[stage] += elapsed
                    if stack:
                        spent[stack[-1]] -= elapsed

        return wrapper

    for stage, (name, place) in STAGES.items():
        module, (owner, _, attribute) = import_module(f"interictal.{name}"), place.rpartition(".")
        holder = getattr(module, owner) if owner else module
        setattr(holder, attribute, timed(stage, getattr(holder, attribute)))
    sys.argv = ["interictal", *arguments, "--json"]
    with Path(os.devnull).open("w") as nowhere, redirect_stdout(nowhere), suppress(SystemExit):
        import_module("interictal.cli").main()
    total = time.process_time()
    print(json.dumps(spent | {"the rest": total - sum(spent.values()), "in all": total}))


def main(folder):
    speed.write_recordings(folder, "20min", "1h")
    environment, columns = {**speed.ENVIRONMENT, "OPENBLAS_NUM_THREADS": "1"}, []
    for name, file in WORK.values():
        command = [sys.executable, __file__, name, folder / file]
        runs = [json.loads(subprocess.check_output(command, env=environment)) for _ in range(5)]
        columns.append({stage: statistics.median(run[stage] for run in runs) for stage in runs[0]})
    print(f"{'ms':22}" + "".join(f"{name:>15}" for name in WORK))
    for stage in columns[0]:
        print(f"{stage:22}" + "".join(f"{1000 * own[stage]:15.0f}" for own in columns))


if __name__ == "__main__":
    if len(sys.argv) > 1:
        one_run(*sys.argv[1:])
    else:
        with tempfile.TemporaryDirectory() as temporary:
            main(Path(temporary))
