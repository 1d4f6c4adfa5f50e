"""The program that `make app` builds. Without arguments, it opens the review page."""

import multiprocessing
import os
import sys

if __name__ == "__main__":
    multiprocessing.freeze_support()  # so that the processes of --jobs can start
    # PyInstaller points this at its own libraries, with which the browser would fail to start.
    os.environ.pop("LD_LIBRARY_PATH", None)
    if usual := os.environ.get("LD_LIBRARY_PATH_ORIG"):
        os.environ["LD_LIBRARY_PATH"] = usual

    from interictal.cli import main

    if len(sys.argv) == 1:
        sys.argv.append("review")
    elif len(sys.argv) == 2 and os.path.exists(sys.argv[1]) and not sys.argv[1].isalpha():  # noqa: PTH110
        sys.argv.insert(1, "review")  # a file that was dropped on the program's icon
    main()
