"""Runs each snippet on the stand-in and on real MicroPython 1.28, and compares what they print.

The real one is the Unix port. It has 64 bits and double floats, so the ESP32's widths are tested apart, at the end.
"""

import re
import subprocess
import textwrap

import pytest

from tests.support.tools import missing, tool

PREAMBLE = """\
import asyncio, errno, micropython, struct, sys, time, _thread
from array import array
from micropython import const
"""

EXPRESSIONS = r"""
bytearray([~3, 256, 2**70 + 3])
bytearray(x for x in (-1, 256))
bytearray([1.5])
bytearray("ab")
bytearray("ab", "utf-8")
bytearray(array("H", [258]))
bytearray(b"a") + "b"
type(bytearray(1)[:]) is type(bytearray(1) + b"") is bytearray
bytes([~3])
bytes([256])
array("B", [~3, 256])
array("b", [200])
array("H", (-1,))
array("I", range(-1, 1))
array("H", b"abc")
array("H", array("B", [1, 2]))
array("B", [1]) + array("B", [2])
array("B", [1.5])
array("f", [1.5])
struct.pack("<B", ~3)
struct.pack("<bHhlL", 200, -1, 70000, 2**31, -1)
struct.pack(">2Bx2s", -1, 256, "abc")
struct.pack("BH", 1, -2)
struct.pack("<BBf", 1)
struct.pack("<B", 1, 2)
struct.pack("<B", 1.5)
struct.pack("<?", 1)
struct.unpack("<b", b"\xf6\x00")
struct.unpack("<H", "ab")
struct.unpack("<H", b"a")
struct.unpack_from("<H", b"abc", -2)
struct.unpack_from("<H", b"abc", 2)
struct.calcsize("<BlH")
struct.error
(~3).to_bytes(1, "big")
(~3).to_bytes(2, "little")
(200).to_bytes(1, "big", True)
int.to_bytes(-2, 2, "big")
(256).to_bytes(1, "big")
(-200).to_bytes(1, "big")
int.from_bytes(b"\xf6", "big", True)
int.from_bytes(b"\xf6", "big", signed=True)
int.from_bytes(b"\xf6\x01", "little")
int.from_bytes(b"\xf6\x01")
int.from_bytes([1, 2], "big")
OSError(errno.ENODEV).errno, OSError(19).args, OSError("text").errno
str(OSError(19)), str(OSError(5, "more")), str(OSError("text")), str(OSError(4000))
errno.errorcode[errno.ETIMEDOUT]
time.ticks_diff(time.ticks_add(5, -10), 5)
time.sleep_ms(1.5)
b"abc"[::-1]
bytearray(3)[::2]
"abc"[::-1]
(1, 2)[::-1]
[1, 2, 3][2::-1], b"abc"[1::1], range(4)[::2]
IOError
TimeoutError
""".strip().splitlines()

PROGRAMS = {
    "append": "data = bytearray(); data.append(~3); data.extend([256, -1]); data += b'a'; print(data)",
    "item": "data = bytearray(2); data[0] = ~3; data[1] -= 1; print(data)",
    "float item": "data = bytearray(1); data[0] = 1.5",
    "bytes in a slice": "data = bytearray(2); data[0:2] = b'ab'; print(data)",
    "slice": "data = bytearray(2)[1:]; data[0] = ~3; data.append(-1); print(data)",
    "memoryview": "data = bytearray(3); view = memoryview(data)[1:]; view[0] = ~3; view[1] -= 1; print(data)",
    "memoryview of words": "data = array('h', [0]); memoryview(data)[0] = 0xFFFE; print(data)",
    "array": "data = array('H', [1])[:]; data.append(-1); data.extend([-2]); data.extend(b'ab'); print(data)",
    "pack_into": "data = bytearray(3); struct.pack_into('<H', data, 1, -2); print(data)",
    "pack_into past the end": "struct.pack_into('<H', bytearray(2), 1, 0)",
    "a class's own to_bytes": """
        class Word:
            def to_bytes(self, *, wide): return wide
        print(Word().to_bytes(wide=3))
    """,
    "const in a class": """
        class Driver:
            LIMIT = const(7)
            _MASK = const(LIMIT << 1 | 1)
            def mask(self): return _MASK
        print(Driver.LIMIT, LIMIT, Driver().mask())
        print(Driver()._MASK)
    """,
    "hidden const": "_HIDDEN = const(1); SHOWN = const(2); print('_HIDDEN' in globals(), 'SHOWN' in globals())",
    "hidden const used too early": """
        def early(): return _LATE
        _LATE = const(1)
        early()
    """,
    "const in a function": """
        def never_called(): _STEP = const(4)
        print(_STEP)
    """,
    "const of other types": "A = const(1.5); B = const('b'); C = const((1, A)); D = const(errno.EIO); print(B, C, D)",
    "const of a variable": "size = 3; SIZE = const(size)",
    "const of a list": "SIZES = const([3])",
    "const assigned again": "SIZE = const(1); SIZE = 2",
    "const defined twice": "SIZE = const(1); SIZE = const(1)",
    "names are not mangled": """
        class Driver:
            def __hidden(self) -> Unknown: return 1
        print(Driver().__hidden())
    """,
    "viper pointers": """
        @micropython.viper
        def fill(small: ptr8, medium: ptr16, large: ptr32) -> int:
            small[1] = -2
            medium[1] = -3
            large[1] = 0x01020304
            ptr8(large)[0] = 0x1FF
            return medium[1]
        buffers = bytearray(2), bytearray(4), bytearray(8)
        print(fill(*buffers), buffers)
    """,
    "viper method": """
        class Driver:
            @micropython.viper
            def first(self, words: ptr16, on: bool) -> int:
                return words[0] + int(on)
        print(Driver().first(b"ab", 5))
    """,
    "viper int": """
        @micropython.viper
        def same(value: int) -> int: return value
        print(same(True))
        same(1.5)
    """,
    "a handler that raises": """
        def handler(_): raise ValueError("in the handler")
        micropython.schedule(handler, None)
        time.sleep_ms(1)
        print("went on")
    """,
    "a handler that schedules itself": """
        def again(_): micropython.schedule(again, None) if not done else None
        done = False
        again(0)
        time.sleep_ms(2)
        done = True
        print("went on")
    """,
    "no handler runs in native code": """
        seen = []
        @micropython.native
        def spin():
            micropython.schedule(seen.append, 1)
            count = 0
            while count < 200_000: count += 1
            return len(seen)
        print(spin())
        time.sleep_ms(1)
        print(seen)
    """,
    "tasks": """
        async def after(milliseconds):
            await asyncio.sleep_ms(milliseconds)
            print(milliseconds)
            return milliseconds
        async def main():
            print(await asyncio.gather(after(200), after(100)))
            try: await asyncio.wait_for_ms(after(5000), 5)
            except asyncio.TimeoutError: print("too late")
        asyncio.create_task(after(1))
        asyncio.run(main())
    """,
    "a task that fails": """
        async def fail(): raise ValueError
        async def main():
            task = asyncio.create_task(fail())
            await asyncio.sleep_ms(20)
            try: await asyncio.wait_for(fail(), 1)
            except ValueError: print("caught")
            await asyncio.sleep_ms(20)
        asyncio.run(main())
    """,
    "a flag": """
        flag = asyncio.ThreadSafeFlag()
        async def main():
            micropython.schedule(lambda _: flag.set(), None)
            await flag.wait()
            print("set")
            await asyncio.wait_for(flag.wait(), 0.01)
        asyncio.run(main())
    """,
    "threads": """
        lock = _thread.allocate_lock()
        def work(name):
            time.sleep_ms(10)
            print(name)
            lock.release()
        lock.acquire()
        _thread.start_new_thread(work, ("worker",))
        print(lock.acquire(0))
        with lock: print("main")
    """,
}


@pytest.fixture(scope="module")
def real_micropython():
    program = tool("micropython")
    version = subprocess.check_output([program, "-c", "import sys; print(sys.implementation.version[:2])"], text=True)
    if version.strip() != "(1, 28)":
        missing("MicroPython 1.28")
    return program


def outcome(printed):
    """Leaves out what differs by design: the frames of a traceback, and the words of an error."""
    lines = [line for line in printed.splitlines() if not line.startswith((" ", "future:"))]
    return [re.sub(r"^(\w+Error)\b.*", r"\1", line) for line in lines]


@pytest.mark.parametrize(
    "source", [*(f"print(({line}))" for line in EXPRESSIONS), *PROGRAMS.values()], ids=[*EXPRESSIONS, *PROGRAMS]
)
def test_the_stand_in_prints_what_micropython_prints(real_micropython, load, tmp_path, capsys, source):
    try:
        load(PREAMBLE + textwrap.dedent(source))
    except Exception as error:
        print(f"Traceback (most recent call last):\n{type(error).__name__}")
    real = subprocess.run(
        [real_micropython, tmp_path / "a_driver.py"], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    assert real.stdout
    assert outcome(capsys.readouterr().out) == outcome(real.stdout)


def test_a_word_has_32_bits(load):
    driver = load("""
        import struct
        from array import array

        @micropython.viper
        def widths(words: ptr32, signed: int, unsigned: uint):
            return words[0], signed, unsigned

        longs = array("L", [-1])
        result = widths(longs, 0xFFFFFFFE, -2), longs.itemsize, struct.calcsize("lP")
    """)
    assert driver.result == ((-1, -2, 0xFFFFFFFE), 4, 8)
