"""python -m pmicemu.micropython SCRIPT: runs MicroPython firmware under `pmicemu run`."""

import sys
from pathlib import Path
from types import ModuleType
from typing import NoReturn

from pmicemu.hal.micropython import errors, installed, loading
from pmicemu.hal.micropython.core import ASSUMED_CALL_TIME
from pmicemu.hal.micropython.link_host import LinkHost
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


def _run(script: Path, source: bytes, arguments: list[str]) -> None:
    host = LinkHost()
    sys.stdout.reconfigure(line_buffering=True, newline="\n")  # type: ignore[union-attr]
    sys.argv = arguments
    sys.path[:0] = [str(script.parent.absolute()), str(script.parent.absolute() / "lib")]
    try:
        with installed(host, 0 if host.charges_for_calls else ASSUMED_CALL_TIME):
            module = sys.modules["__main__"] = ModuleType("__main__")
            module.__file__ = str(script)
            loading.execute(source, str(script), module)
    except UsageError:
        raise
    except Exception as error:
        print(errors.described(error), file=sys.stderr)
        host.say_goodbye(error)
        sys.exit(1)
    host.say_goodbye()


def _refuse(text: str) -> NoReturn:
    print(f"pmicemu: {printable(text)}", file=sys.stderr)
    sys.exit(2)


if __name__ == "__main__":
    main(sys.argv[1:])
