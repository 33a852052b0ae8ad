"""MicroPython's rp2 module on simulated wires: the PIO instructions that the script uses (RP2040 datasheet, 3.4)."""

import types
from collections import deque

from pmicemu.attach.virtual_ftdi.simulation import Signal

_WORD = 0xFFFFFFFF
_OPERANDS = "pin pins pindirs x y isr osr null x_dec x_not_y noblock".split()  # noqa: SIM905
_INSTRUCTIONS = "wait mov set in_ out jmp push pull".split()  # noqa: SIM905


class Instruction:
    def __init__(self, *words):
        self.words = words
        self.delay = 0

    def __getitem__(self, delay):
        assert delay < 32
        self.delay = delay


def _vocabulary(code):
    def emitter(name):
        def emit(*operands):
            code.append(Instruction(name, *operands))
            return code[-1]

        return emit

    return {name: name for name in _OPERANDS} | {name: emitter(name) for name in _INSTRUCTIONS}


def asm_pio(**_):
    def assemble(function):
        code, labels = [], {}
        names = _vocabulary(code) | {"label": lambda name: labels.update({name: len(code)})}
        types.FunctionType(function.__code__, names)()
        return types.SimpleNamespace(code=code, labels=labels)

    return assemble


def asm_pio_encode(text, sideset_count):
    return eval(text, _vocabulary([]))


class StateMachine:
    """Each pin is given as a simulated Pin. Both shift registers shift to the left, as they do by default."""

    def __init__(self, simulation, program, hertz, in_base, jmp_pin, out_base=None, set_base=None):
        self.program = program
        self._simulation = simulation
        self._cycle = round(1e9 / hertz)
        self._inputs, self._jump_pin, self._out_pin, self._set_pin = in_base, jmp_pin, out_base, set_base
        self._registers = dict.fromkeys(["x", "y", "isr", "osr", "null"], 0)
        self._rx, self._tx = deque(), deque()
        self._fed = Signal(simulation)
        self._next = 0
        self._running = None

    def active(self, on):
        if self._running:
            self._running.close()
        self._running = self._run() if on else None
        if on:
            self._simulation.start(self._running)

    def restart(self):
        self._next = 0

    def exec(self, instruction):
        instruction = asm_pio_encode(instruction, 0) if isinstance(instruction, str) else instruction
        assert list(self._execute(instruction)) == []

    def put(self, word):
        assert len(self._tx) < 4
        self._tx.append(word & _WORD)
        self._fed.fire()

    def rx_fifo(self):
        return len(self._rx)

    def get(self):
        return self._rx.popleft()

    def _run(self):
        code = self.program.code
        while True:
            instruction = code[self._next]
            self._next = (self._next + 1) % len(code)
            yield from self._execute(instruction)
            yield self._cycle * (1 + instruction.delay)

    def _execute(self, instruction):
        registers = self._registers
        match instruction.words:
            case "wait", level, "pin", offset:
                yield from self._inputs.plus(offset).net.until(level)
            case "jmp", label:
                self._next = self.program.labels[label]
            case "jmp", condition, label:
                if self._holds(condition):
                    self._next = self.program.labels[label]
            case "in_", source, count:
                bits = self._inputs.net.level if source == "pins" else registers[source]
                registers["isr"] = (registers["isr"] << count | bits & (1 << count) - 1) & _WORD
            case "out", destination, count:
                bits = registers["osr"] >> 32 - count
                registers["osr"] = registers["osr"] << count & _WORD
                self._store(destination, bits, self._out_pin)
            case "set", destination, value:
                self._store(destination, value, self._set_pin)
            case "mov", destination, source:
                registers[destination] = registers[source]
            case "push", *blocking:
                assert len(self._rx) < 4 or blocking == ["noblock"]
                if len(self._rx) < 4:
                    self._rx.append(registers["isr"])
                registers["isr"] = 0
            case ("pull",):
                while not self._tx:
                    yield self._fed
                registers["osr"] = self._tx.popleft()
            case _:
                raise NotImplementedError(instruction.words)

    def _holds(self, condition):
        x = self._registers["x"]
        if condition == "x_dec":
            self._registers["x"] = x - 1 & _WORD
            return x != 0
        return {"pin": self._jump_pin.net.level, "x_not_y": x != self._registers["y"]}[condition]

    def _store(self, destination, value, pin):
        if destination == "pindirs":
            pin.net.open_drain("pico", 0 if value else 1)
        elif destination == "pins":
            pin.net.drive("pico", value)
        else:
            self._registers[destination] = value
