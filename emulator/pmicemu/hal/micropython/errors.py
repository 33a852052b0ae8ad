"""Shows an error as firmware would see it, with none of the stand-in's frames."""

import os
from typing import TextIO

_PACKAGE = os.path.dirname(os.path.dirname(os.path.dirname(__file__)))
_NOT_FIRMWARE = (_PACKAGE + os.sep, os.path.dirname(os.__file__) + os.sep, "<frozen ")


def is_firmware(path: str) -> bool:
    """Say whether a source file is the user's own, and not pmicemu's or Python's."""
    return not path.startswith(_NOT_FIRMWARE)


def described(error: BaseException) -> str:
    import traceback

    report = traceback.TracebackException.from_exception(error)
    report.stack[:] = [frame for frame in report.stack if is_firmware(frame.filename)]
    return "".join(report.format(chain=False)).rstrip()


def print_exception(error: BaseException, file: TextIO | None = None, /) -> None:
    """Do what MicroPython's `sys.print_exception` does."""
    print(described(error), file=file)
