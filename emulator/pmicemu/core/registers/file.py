"""The register file: the pointer protocol, and the access rules of a register map."""

from collections.abc import Callable, Mapping
from functools import cached_property, partial

from pmicemu.core import findings
from pmicemu.core.bus.target import RegisterView, Target
from pmicemu.core.registers.regmap import Register, RegisterMap

Hook = Callable[[], None]

# Two can be innocent: a write that checks for the chip, and then one that sets up a read.
_IDLE_WRITES_ALLOWED = 2
_IDLE_PAIRS_ALLOWED = 2


class PointerTarget(Target):
    """256 bytes behind a pointer. A write's first byte sets it, each data byte moves it on, STOP leaves it."""

    def __init__(self, on_refused: Hook) -> None:
        self.values = bytearray(256)
        self.pointer = 0
        self.answering = False
        self.fixed_read: int | None = None
        """While set, every read gives this register and leaves the pointer alone."""
        self.pointer_is_fresh = False
        """The host set the pointer and has moved no data since."""
        self.aimed = False
        """The host set the pointer for this read, as a bus scan does not."""
        self.read_in_order = 0
        """How many registers the host has just read in turn from 0x00, as a dump does."""
        self.on_pointer: Hook | None = None
        self._on_refused = on_refused
        self._expect_pointer = False
        self._reading = False
        self._last_read = bytearray(256)
        self._after_read: list[Hook | None] = [None] * 256

    def start(self, address: int, read: bool) -> bool:
        if not self.answering:
            self._on_refused()
            return False
        self._reading = read
        self.aimed = self.pointer_is_fresh
        self._expect_pointer = not read
        return True

    def write(self, byte: int) -> bool:
        if not self.answering:
            return False
        self.pointer_is_fresh = self._expect_pointer
        if self._expect_pointer:
            self._expect_pointer = False
            self.pointer = byte
            if self.on_pointer is not None:
                self.on_pointer()
        else:
            address = self.pointer
            self.pointer = address + 1 & 0xFF
            self.store(address, byte)
        return True

    def read(self) -> int:
        if not self.answering:
            return 0xFF
        address = self.fixed_read
        if address is None:
            address = self.pointer
            self.pointer = address + 1 & 0xFF
        if address + 1 != self.read_in_order:  # a dump by words reads each register twice
            self.read_in_order = address + 1 if address in (0, self.read_in_order) else 0
        value = self._last_read[address] = self.values[address]
        if (hook := self._after_read[address]) is not None:
            hook()
        self.pointer_is_fresh = False
        return value

    def stop(self) -> None:
        self._expect_pointer = False

    @property
    def next_register(self) -> int | None:
        if self._reading and self.fixed_read is not None:
            return self.fixed_read
        return None if self._expect_pointer else self.pointer

    def view(self) -> RegisterView:
        return RegisterView(self.answering, bytes(self.values), pointer=self.pointer, fixed_read=self.fixed_read)

    def store(self, address: int, byte: int) -> None:
        """A data byte from the host. Plain memory is read-only."""


class Written:
    """A byte that the host wrote, by field name."""

    def __init__(self, register_map: RegisterMap, register: Register, byte: int, changed: bool = True) -> None:
        self._map = register_map
        self.register = register
        self.byte = byte
        self.changed = changed

    def __getitem__(self, field: str) -> int:
        return self._map.by_name[f"{self.register.name}.{field}"].extract({self.register.address: self.byte})


class RegisterFile(PointerTarget):
    """Chip behaviour reads and sets fields by name; only the host is bound by the access rules."""

    def __init__(
        self,
        register_map: RegisterMap,
        report: Callable[[findings.Rule, str], None],
        on_refused: Hook,
        on_change: Hook,
    ) -> None:
        super().__init__(on_refused)
        self.map = register_map
        self._fields = register_map.by_name
        self._report = report
        self._on_change = on_change
        self._after_write: dict[int, list[Callable[[Written], None]]] = {}
        self._idle_writes: list[int] = []
        self._idle_pairs = 0
        self._missing = [address for address in range(256) if address not in register_map.by_address]
        missing_read = self._missing_read  # bound once, which halves the cost of copying a board
        for address in self._missing:
            self._after_read[address] = missing_read
        for register in register_map:
            if register.clear_on_read:
                self.on_read(register.name, partial(self._clear_flags, register))

    def __getitem__(self, name: str) -> int:
        return self._fields[name].extract(self.values)

    def __setitem__(self, name: str, code: int) -> None:
        field = self._fields[name]
        if field.extract(self.values) != code:  # far cheaper, and an update mostly finds nothing to change
            field.insert(self.values, code)

    def number(self, name: str) -> float:
        """A field's meaning, in its unit. A reserved code acts like the reset value."""
        field = self._fields[name]
        meaning = field.meaning(self[name])
        if meaning is None:
            meaning = field.meaning(field.extract({r.address: r.reset for r in self.map}))
        if not isinstance(meaning, int | float):
            raise TypeError(f"{name} is not a number")
        return meaning

    def on_write(self, register: str, hook: Callable[[Written], None]) -> None:
        """Call `hook` after each write by the host, once the stored bits are in place."""
        self._after_write.setdefault(self._fields[register].pieces[0].address, []).append(hook)

    def on_read(self, register: str, hook: Hook) -> None:
        """Call `hook` after each read by the host."""
        address = self._fields[register].pieces[0].address
        earlier = self._after_read[address]
        self._after_read[address] = hook if earlier is None else partial(_call_both, hook, earlier)

    def reset(self, defaults: Mapping[str, int]) -> None:
        for register in self.map:
            self.values[register.address] = register.reset
        for name, code in defaults.items():
            self[name] = code
        self.pointer = 0

    def fill_missing(self, byte: int) -> None:
        """Set what a register that does not exist reads as."""
        for address in self._missing:
            self.values[address] = byte

    def stop(self) -> None:
        self._expect_pointer = False
        idle = self._idle_writes
        if not self.pointer_is_fresh:
            if idle:
                self._end_idle_writes()
        elif self.pointer not in idle[-1:]:
            idle.append(self.pointer)
            if len(idle) > _IDLE_WRITES_ALLOWED:
                del idle[0]
                self._report(findings.POINTER_ONLY, "")

    def _end_idle_writes(self) -> None:
        """One pair of pointer-only writes may be a probe and then a read. Pairs that repeat have lost their data."""
        self._idle_pairs = self._idle_pairs + 1 if len(self._idle_writes) > 1 else 0
        if self._idle_pairs > _IDLE_PAIRS_ALLOWED:
            self._report(findings.POINTER_ONLY, "")
        self._idle_writes.clear()

    def cut_short(self) -> None:
        """A bus fault ended the transfer, so the host may well have had data to follow its pointer."""
        self._idle_writes.clear()

    def view(self) -> RegisterView:
        writable, cleared_by_read = self._access_tables
        return super().view()._replace(writable=writable, cleared_by_read=cleared_by_read)

    @cached_property
    def _access_tables(self) -> tuple[bytes, bytes]:
        writable, cleared_by_read = bytearray(256), bytearray(256)
        for register in self.map:
            writable[register.address] = register.stored | register.self_clearing
            cleared_by_read[register.address] = register.clear_on_read
        return bytes(writable), bytes(cleared_by_read)

    def store(self, address: int, byte: int) -> None:
        register = self.map.by_address.get(address)
        if register is None:
            self._report(findings.MISSING_WRITE, "")
            return
        old = self.values[address]
        # Writing back what was read changes nothing, even if the register has moved on since.
        if not register.writable and byte not in (old, self._last_read[address]):
            self._report(findings.READ_ONLY_WRITE, register.name)
        for field, code in register.codes(byte):
            if field.writable and field.meaning(code) is None:
                self._report(findings.RESERVED_VALUE, field.path)
        self.values[address] = old & ~register.stored | byte & (register.stored | register.self_clearing)
        for hook in self._after_write.get(address, ()):
            hook(Written(self.map, register, byte, self.values[address] != old))
        self._on_change()

    def _missing_read(self) -> None:
        if self.aimed and not self.read_in_order:
            self._report(findings.MISSING_READ, "")

    def _clear_flags(self, register: Register) -> None:
        if self.values[register.address] & register.clear_on_read:
            self.values[register.address] &= ~register.clear_on_read
            self._on_change()


def _call_both(first: Hook, second: Hook) -> None:
    first()
    second()
