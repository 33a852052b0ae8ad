"""Run a Windows CPython under wine, with this checkout on its path and MinGW on its PATH.

    python -m tools.wine -m pmicemu build examples/firmware/good.c
    python -m tools.wine -m pytest tests/core

The first use takes a few minutes and 1 GB, in ~/.cache/pmicemu/wine. It needs Debian's wine, wine64 and
g++-mingw-w64-x86-64, and micromamba. Wine stops by itself a minute after the last use.
"""

import os
import shutil
import stat
import subprocess
import sys
from io import BufferedReader
from threading import Thread
from typing import IO

from tools.wine import installation


def main() -> int:
    command, environment = installation.python()
    command += sys.argv[1:]
    if sys.stdin.isatty() and sys.stdout.isatty():
        return subprocess.call(command, env=environment)

    # Python under wine fails to start if a standard stream is a file or /dev/null. Pipes work.
    stdin = None if stat.S_ISFIFO(os.fstat(0).st_mode) else subprocess.PIPE
    with subprocess.Popen(
        command, env=environment, stdin=stdin, stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as wine:
        if wine.stdin:
            wine.stdin.close()
        errors = Thread(target=_copy, args=[wine.stderr, sys.stderr.buffer])
        errors.start()
        assert isinstance(wine.stdout, BufferedReader)
        _copy(wine.stdout, sys.stdout.buffer)
        errors.join()
    return wine.returncode


def _copy(source: BufferedReader, destination: IO[bytes]) -> None:
    while data := source.read1():
        destination.write(data)
        destination.flush()


if __name__ == "__main__":
    missing = [name for name in installation.PROGRAMS if not shutil.which(name)]
    if missing:
        sys.exit(f"tools.wine needs {', '.join(missing)} on PATH")
    sys.exit(main())
