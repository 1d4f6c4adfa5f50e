"""The ``interictal`` command. Each command imports its work only when it runs."""

import ctypes
import gc
import io
import os
import signal
import sys
from importlib import import_module

from interictal.cli import commands, live_commands  # noqa: F401  (they add their commands, in this order)
from interictal.cli.app import app
from interictal.errors import OUT_OF_MEMORY, InterictalError, UsageError, one_line
from interictal.output.terminal.console import complain

# Modules that add commands of their own to `app`. The runtime does not depend on them.
_PLUGINS = ("interictal_clinic.cli", "interictal_training.commands.cli", "interictal_bridge.cli")
_MOST_HEAPS = -8  # M_ARENA_MAX of malloc.h


def main() -> None:
    # Small matrix products gain nothing from more threads, and idle ones spin.
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(variable, "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    runtime_commands = [command.name for command in app.registered_commands]
    if len(sys.argv) < 2 or sys.argv[1] not in runtime_commands:
        for plugin in _PLUGINS:
            import_module(plugin)
    gc.set_threshold(50_000)  # start-up makes many objects, and none of them is garbage
    _use_one_heap()
    # So that workers end, and unpacked recordings are deleted, as they are after Ctrl-C.
    for name in ("SIGTERM", "SIGBREAK"):  # the second is Ctrl-Break, on Windows
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda number, _: sys.exit(128 + number))
    try:
        app(prog_name="interictal")
    except MemoryError:
        complain(OUT_OF_MEMORY)
        sys.exit(1)
    except InterictalError as error:
        complain(str(error))
        sys.exit(2 if isinstance(error, UsageError) else 1)
    except OSError as error:
        complain(f"{error.filename or 'output'}: {one_line(error)}")
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or exit flushes it again
        sys.exit(1)
    finally:
        gc.freeze()  # nor need they be searched for cycles at exit


def _use_one_heap() -> None:
    """glibc gives each thread a heap of its own, and their peaks of memory add up."""
    if sys.platform == "linux" and (set_option := getattr(ctypes.CDLL(None), "mallopt", None)):
        set_option(_MOST_HEAPS, 1)
