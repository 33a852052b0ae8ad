"""The files that results are written to."""

import os

from pmicemu.files.text import problem_in


def check_writable(path: str) -> None:
    """Refuse a path that cannot be written, before the runs and not after them."""
    target = os.path.realpath(path)
    replaceable = not os.path.exists(target) or (os.path.isfile(target) and os.access(target, os.W_OK))
    if not (replaceable and os.access(os.path.dirname(target) + os.sep, os.W_OK)):
        raise problem_in(path, None, "cannot be written: name a file in a folder that exists and is writable")
