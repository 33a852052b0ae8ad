"""A Pico with MicroPython, in simulated time: its raw REPL, its USB port, and the modules that the script imports.

The script runs unchanged, under CPython. So this checks its logic, and not MicroPython's speed or its assembler.
"""

import builtins
from collections import defaultdict, deque
from contextlib import suppress
from types import SimpleNamespace

from pmicemu.attach.virtual_ftdi.net import Net
from pmicemu.attach.virtual_ftdi.simulation import Signal
from tests.attach.pico import pio

LOOK_AT_THE_TIME = 50_000  # nanoseconds that the script is charged for each, and so for each turn of its loop
USB_DELAY = 150_000  # each way
USB_BUFFERS = 4096  # bytes that the computer takes while nothing reads them
RAW_BANNER = b"raw REPL; CTRL-B to exit\r\n>"
PICO = "Raspberry Pi Pico with RP2040"
POLLIN, POLLOUT = 1, 4


class PowerOff(BaseException):
    pass


class Pico:
    def __init__(self, simulation, rise=0, version=(1, 28, 0), machine=PICO):
        self.simulation = simulation
        self.gpio = defaultdict(lambda: Net(simulation, resting=0))
        self.sda = self.gpio[0] = Net(simulation, rise=rise)
        self.scl = self.gpio[1] = Net(simulation, rise=rise)
        self.to_computer = bytearray()
        self.sent = Signal(simulation)
        self.state = "prompt"
        """Or "raw", or "running"."""
        self.ticks_at_zero = 0
        self._input = deque()
        self._typed = Signal(simulation)
        self._powered = True
        self._implementation = SimpleNamespace(name="micropython", version=version, _machine=machine)
        self._soft_reset()
        self._join = simulation.spawn(self._repl)

    def receive(self, data):
        def arrive():
            self._input.extend(data)
            self._typed.fire()

        self.simulation.after(USB_DELAY, arrive)

    def power_off(self):
        self._powered = False
        self._typed.fire()
        self._join()

    def _write(self, data):
        def arrive(data=bytes(data)):
            self.to_computer += data
            self.sent.fire()

        self.simulation.after(USB_DELAY, arrive)

    def _read(self):
        def typed():
            while self._powered and not self._input:
                yield self._typed

        if not self._input:
            self.simulation.run(typed())
        if not self._powered:
            raise PowerOff
        return self._input.popleft()

    def _repl(self):
        line = bytearray()
        with suppress(PowerOff):
            while True:
                match self.state, self._read():
                    case _, 1:
                        self.state, line = "raw", bytearray()
                        self._write(RAW_BANNER)
                    case ("raw", 2) | ("prompt", 2 | 3):
                        self.state = "prompt"
                        self._write(b"\r\n>>> ")
                    case "raw", 3:
                        line.clear()
                    case "raw", 4:
                        self._write(b"OK")
                        self._execute(line.decode())
                        line.clear()
                    case "raw", byte:
                        line.append(byte)

    def _execute(self, code):
        if not code:
            self._soft_reset()
            self._write(b"\r\nMPY: soft reboot\r\n" + RAW_BANNER)
            return
        self.state, problem = "running", ""
        try:
            exec(code, self._globals)
        except (OSError, SyntaxError) as error:
            problem = f"Traceback (most recent call last):\r\n{type(error).__name__}: {error}\r\n"
        self.state = "raw"
        self._write(b"\x04" + problem.encode() + b"\x04>")

    def _soft_reset(self):
        self._programs = defaultdict(dict)
        self._machines = {}
        self._blocks = {
            0x40014000: _Edges(self.sda),
            0x40054000: _Timer(self._microseconds),
            0x50200000: _Fifos(self._machines, first=0),
            0x50300000: _Fifos(self._machines, first=4),
            0xD0000000: _Sio(self.gpio),
        }
        stdin = SimpleNamespace(buffer=SimpleNamespace(readinto=self._readinto))
        stdout = SimpleNamespace(buffer=SimpleNamespace(write=self._write))
        modules = {
            "machine": SimpleNamespace(Pin=_pin_class(self.gpio)),
            "micropython": SimpleNamespace(kbd_intr=lambda character: None, viper=lambda function: function),
            "rp2": SimpleNamespace(
                asm_pio=pio.asm_pio,
                asm_pio_encode=pio.asm_pio_encode,
                StateMachine=self._state_machine,
                PIO=SimpleNamespace(IN_LOW=0, OUT_LOW=2),
            ),
            "select": SimpleNamespace(poll=self._poll, POLLIN=POLLIN, POLLOUT=POLLOUT),
            "sys": SimpleNamespace(stdin=stdin, stdout=stdout, implementation=self._implementation),
        }
        own = {
            "__import__": lambda name, *_: modules[name],
            "const": int,
            "ptr8": memoryview,
            "ptr32": self._ptr32,
            "print": lambda *words: self._write(" ".join(map(str, words)).encode() + b"\r\n"),
        }
        self._globals = {"__name__": "__main__", "__builtins__": vars(builtins) | own}

    def _state_machine(self, number, program, hertz, **pins):
        block = self._programs[number // 4]
        block[id(program)] = len(program.code)
        assert sum(block.values()) <= 32, "a PIO block holds 32 instructions"
        self._machines[number] = pio.StateMachine(self.simulation, program, hertz, **pins)
        return self._machines[number]

    def _ptr32(self, where):
        return self._blocks[where] if isinstance(where, int) else memoryview(where).cast("I")

    def _microseconds(self):
        self.simulation.sleep(LOOK_AT_THE_TIME / 1e9)
        if not self._powered:
            raise PowerOff
        return self.simulation.now // 1000 + self.ticks_at_zero & 0xFFFFFFFF

    def _readinto(self, buffer):
        buffer[:] = bytes(self._read() for _ in buffer)

    def _poll(self):
        wanted = []

        def ipoll(timeout):
            is_ready = self._input if wanted == [POLLIN] else len(self.to_computer) < USB_BUFFERS
            return [None] if is_ready else []

        return SimpleNamespace(register=lambda stream, event: wanted.append(event), ipoll=ipoll)


def _pin_class(gpio):
    class Pin:
        IN, PULL_DOWN = 0, 2

        def __init__(self, number, mode=IN, pull=None, value=None):
            self._number = number
            self.net = gpio[number]

        def init(self, mode, pull):
            self.net.drive("pico", None)

        def value(self):
            return self.net.level

        def plus(self, offset):
            return Pin(self._number + offset)

    return Pin


class _Timer:
    """TIMERAWL (RP2040 datasheet, 4.6.5). Each block is indexed by words, and its offsets are in bytes."""

    def __init__(self, microseconds):
        self._microseconds = microseconds

    def __getitem__(self, word):
        assert 4 * word == 0x28
        return self._microseconds()


class _Edges:
    """GP0's EDGE_LOW and EDGE_HIGH in INTR0 (RP2040 datasheet, 2.19.6.1)."""

    def __init__(self, net):
        self._seen = 0
        net.watchers.append(self._note)

    def _note(self, level):
        self._seen |= 4 << level

    def __getitem__(self, word):
        assert 4 * word == 0xF0
        return self._seen

    def __setitem__(self, word, mask):
        assert 4 * word == 0xF0
        self._seen &= ~mask


class _Fifos:
    """A PIO block's FSTAT, TXF0 to TXF3 and RXF0 to RXF3 (RP2040 datasheet, 3.7)."""

    def __init__(self, machines, first):
        self._machines = machines
        self._first = first

    def __getitem__(self, word):
        if 4 * word != 0x04:
            return self._machines[self._first + (0x20, 0x24, 0x28, 0x2C).index(4 * word)].get()
        machines = [self._machines.get(self._first + number) for number in range(4)]
        return sum(1 << 8 + number for number, machine in enumerate(machines) if not (machine and machine.rx_fifo()))

    def __setitem__(self, word, value):
        self._machines[self._first + (0x10, 0x14, 0x18, 0x1C).index(4 * word)].put(value)


class _Sio:
    """GPIO_IN, GPIO_OE_SET and GPIO_OE_CLR (RP2040 datasheet, 2.3.1.7). Every output's level is 0."""

    def __init__(self, gpio):
        self._gpio = gpio

    def __getitem__(self, word):
        assert 4 * word == 0x04
        return sum(net.level << number for number, net in self._gpio.items())

    def __setitem__(self, word, mask):
        for number in range(30):
            if mask >> number & 1:
                self._gpio[number].drive("pico", {0x24: 0, 0x28: None}[4 * word])


class Port:
    """The computer's end of the cable, as pyserial has it."""

    def __init__(self, pico):
        self.plugged = True
        self._pico = pico

    @property
    def in_waiting(self):
        self._check()
        return len(self._pico.to_computer)

    def read(self, size):
        simulation = self._pico.simulation
        if not self.in_waiting:
            simulation.run(self._pico.sent.wait(simulation.now + 100_000_000))
        data = bytes(self._pico.to_computer[:size])
        del self._pico.to_computer[:size]
        return data

    def write(self, data):
        self._check()
        self._pico.receive(data)

    def close(self):
        pass

    def _check(self):
        if not self.plugged:
            raise OSError(5, "Input/output error")
