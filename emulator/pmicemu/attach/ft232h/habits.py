"""What the target has learned of the host and its bus. It decides what a pulse that outlasts its samples may mean."""

from pmicemu.attach.ft232h.burst import Pulse, Shape

_SLOW_AFTER = 4  # long pulses in a row; fewer are a host that was interrupted


class Habits:
    def __init__(self) -> None:
        self.last_was_whole: bool | None = None
        """Whether the last transfer reached its STOP in step. None before the first."""
        self.shared = False
        """Whether a chip that is not the board's has been heard to answer."""
        self.holds_data: bool | None = None
        """Whether the host leaves each bit on SDA until the first sample after SCL's fall."""
        self.nearly_slow = False
        """Whether its last ordinary pulse took nearly all the time that --scl allows."""
        self.short_pulses = 0
        """How many came in a row before the last long one."""
        self._short_since = self._long_in_a_row = 0

    @property
    def slow(self) -> bool:
        return self._long_in_a_row >= _SLOW_AFTER

    @property
    def suspect(self) -> bool:
        """One broken transfer may be an abort. With real chips at stake, a host has to have earned that doubt."""
        return self.last_was_whole is False or (self.shared and not self.last_was_whole)

    def note(self, pulse: Pulse) -> None:
        self._short_since += 1
        if pulse.shape is Shape.LONG:
            self.short_pulses, self._short_since = self._short_since - 1, 0

    def note_length(self, pulse: Pulse) -> None:
        """For a pulse that was watched for just as long as --scl allows."""
        self._long_in_a_row = self._long_in_a_row + 1 if pulse.shape is Shape.LONG else 0

    def note_hold(self, held: bool) -> None:
        self.holds_data = held and self.holds_data is not False

    def allow_a_guess(self, short_pulses: int) -> bool:
        """A wrong guess puts an ACK in the next transfer, which must not be another chip's.

        A host that is only just too slow would need one all the time, and would be guessed wrong too often.
        """
        return not self.shared and (self.slow or self.short_pulses >= short_pulses)
