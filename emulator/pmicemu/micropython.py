"""python -m pmicemu.micropython SCRIPT: runs MicroPython firmware under `pmicemu run`."""

import os
import sys
from pathlib import Path
from types import ModuleType
from typing import NoReturn

from pmicemu.hal.micropython import errors, installed, loading
from pmicemu.hal.micropython.core import ASSUMED_CALL_TIME
from pmicemu.hal.micropython.devices import Devices
from pmicemu.words.errors import UsageError, printable

_USAGE = "usage: pmicemu run --virtual-time -- python -m pmicemu.micropython SCRIPT"


def main(arguments: list[str]) -> None:
    if arguments[:1] in (["-h"], ["--help"]):
        print(_USAGE)
        return
    if not arguments:
        _refuse(_USAGE)
    script = Path(arguments[0])
    try:
        source = script.read_bytes()
    except OSError as error:
        _refuse(f"{script}: {error.strerror}")
    try:
        _run(script, source, arguments)
    except UsageError as error:
        _refuse(str(error))
    except Exception as error:
        sys.exit(errors.described(error))


def _run(script: Path, source: bytes, arguments: list[str]) -> None:
    devices = Devices()
    sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]
    sys.argv = arguments
    sys.path[:0] = [str(script.parent.absolute()), str(script.parent.absolute() / "lib")]
    # With --call-time, `run` charges each call itself.
    with installed(devices, 0 if "PMICEMU_CALL_TIME" in os.environ else ASSUMED_CALL_TIME):
        module = sys.modules["__main__"] = ModuleType("__main__")
        module.__file__ = str(script)
        loading.execute(source, str(script), module)


def _refuse(text: str) -> NoReturn:
    print(f"pmicemu: {printable(text)}", file=sys.stderr)
    sys.exit(2)


if __name__ == "__main__":
    main(sys.argv[1:])
