"""The state of the processor's pins, which `Pin` and the GPIO registers share."""

from pmicemu.hal.micropython.host import Host

IN, OUT, OPEN_DRAIN = 1, 3, 7


class Gpio:
    def __init__(self, host: Host) -> None:
        self._host = host
        self.latch = 0
        """The output register: one bit for each pin."""
        self.modes: dict[int, int] = {}
        self.pulls: dict[int, int | None] = {}
        self._held: dict[int, int] = {}
        """The pins that `hold` has frozen, with the output level of each."""
        self._connected = 0
        """One bit for each output that is wired to something. Only a change of these goes to the board."""

    def write(self, latch: int) -> None:
        """Set the output register."""
        changed = (latch ^ self.latch) & self._connected
        self.latch = latch
        while changed:
            lowest = changed & -changed
            self.apply(lowest.bit_length() - 1)
            changed ^= lowest

    def set_level(self, number: int, level: bool) -> None:
        """Set one bit of the output register. The pin follows at the next `apply`."""
        self.latch = self.latch & ~(1 << number) | level << number

    def hold(self, number: int, held: bool) -> None:
        """Pass on any changes that an earlier hold kept back. Then freeze the pin again, if `held`."""
        self._held.pop(number, None)
        self.apply(number)
        if held:
            self._held[number] = self.latch >> number & 1

    def apply(self, number: int) -> None:
        """Tell the board of a pin's mode, level and pull."""
        if number not in self.modes or number in self._held:
            return
        mode = self.modes[number]
        drive = None if mode == IN else self.latch >> number & 1
        self._host.configure(number, drive, mode == OPEN_DRAIN, self.pulls.get(number))
        self._connected &= ~(1 << number)
        if mode != IN and self._host.is_wired(number):
            self._connected |= 1 << number

    def use(self, number: int) -> None:
        """Make a pin an input if it has no mode yet."""
        if number not in self.modes:
            self.modes[number] = IN
            self.apply(number)

    def level(self, number: int) -> int:
        self.use(number)
        if self.modes[number] == OUT and not self._host.is_wired(number):
            return self._held.get(number, self.latch >> number & 1)
        return self._host.level(number)

    def levels(self) -> int:
        """Read the input register. A pin that the firmware has not set up reads 0."""
        bits = 0
        for number in self.modes:
            bits |= self.level(number) << number
        return bits
