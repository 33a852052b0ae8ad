"""MicroPython's stand-in, as its ESP32 port behaves: CPython, with that port's modules and a few of its habits."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from pmicemu.hal.micropython import core, errors, loading
from pmicemu.hal.micropython.host import Host


@contextmanager
def installed(host: Host, call_time: float = core.ASSUMED_CALL_TIME) -> Iterator[core.Core]:
    """Let MicroPython's modules be imported, and load the user's own modules as firmware. Afterwards all are gone."""
    hidden = {name: sys.modules.pop(name) for name in loading.OFFERED if name in sys.modules}
    finder = loading.Finder()
    core.running = core.Core(host, call_time)
    sys.meta_path.insert(0, finder)
    vars(sys)["print_exception"] = errors.print_exception
    try:
        yield core.running
    finally:
        if core.running.event_loop is not None:
            core.running.event_loop.close()
        del vars(sys)["print_exception"]
        sys.meta_path.remove(finder)
        for name in finder.loaded:
            sys.modules.pop(name, None)
        sys.modules.update(hidden)
        del core.running
