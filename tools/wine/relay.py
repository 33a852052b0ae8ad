"""The Linux half of relay.c: run the MinGW tool that a job file asks for, and leave the result beside that file."""

import os
import re
import subprocess
import sys
from pathlib import Path, PureWindowsPath

_DRIVE = re.compile(r"(-I|-L|-isystem|@|)([A-Za-z]):[\\/](.*)")


def main() -> None:
    job = _linux_word(sys.argv[1])
    program, *words = Path(job).read_bytes().decode("utf-16-le").split("\0")[:-1]
    tool = "x86_64-w64-mingw32-" + PureWindowsPath(program).stem.lower()
    if tool.endswith(("gcc", "g++")):
        tool += "-posix"
    # Wine gives TMP and TEMP as Windows paths.
    environment = {"PATH": os.defpath, "LC_ALL": "C"}
    with open(f"{job}.out", "wb") as output, open(f"{job}.err", "wb") as errors:
        command = [tool, *map(_linux_word, words)]
        status = subprocess.call(command, stdin=subprocess.DEVNULL, stdout=output, stderr=errors, env=environment)
    Path(f"{job}.draft").write_bytes(bytes([status % 256]))
    os.rename(f"{job}.draft", f"{job}.status")


def _linux_word(word: str) -> str:
    """An argument, with the Windows path in it spelt for Linux."""
    if word.startswith("-D"):
        return word
    match = _DRIVE.fullmatch(word)
    if match:
        option, drive, rest = match.groups()
        root = Path(os.environ["WINEPREFIX"], "dosdevices", f"{drive.lower()}:").resolve()
        word = f"{option}{root / rest}"
    return word.replace("\\", "/")


if __name__ == "__main__":
    main()
