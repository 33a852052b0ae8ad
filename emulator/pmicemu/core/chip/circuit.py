"""Passing a change from chip to chip along the wires, and the rules that a board's wiring can break."""

from collections import Counter
from collections.abc import Callable
from typing import Protocol

from pmicemu.core.findings import Rule

FIGHT = Rule("outputs-fight", "warning", "{subject}; the line is taken as low. Make one of them an input.")
FLOATING = Rule(
    "floating-line", "warning", "{subject}, and it has no pull-up or pull-down; it is taken as low. Add one."
)
UNPOWERED = Rule("pull-up-unpowered", "warning", "{subject}, so the line is low although no chip pulls it down.")
OSCILLATION = Rule(
    "wires-oscillate", "warning", "A loop of wires keeps moving {subject}, so it was stopped; check the board's wires."
)
WIRE_WITHOUT_PIN = Rule(
    "wire-without-its-pin",
    "warning",
    "The wire {subject} is named after a pin of this chip, and does not list it, so that pin is on no wire; add "
    "the pin to the wire's `pins`.",
)
WIRE_RULES = (FIGHT, FLOATING, UNPOWERED, OSCILLATION, WIRE_WITHOUT_PIN)

_MOST_ROUNDS = 64


class Follower(Protocol):
    """A pin."""

    def follow(self) -> None:
        """Act on the levels that the wires have now."""

    def report_oscillation(self) -> None: ...


class Circuit:
    """A chip hears of a change only once the chip that made it has finished its update.

    A pin that has heard `_MOST_ROUNDS` changes with nothing from outside the board in between is in a loop. It hears no
    more until the next thing from outside, so that no call on a board can take for ever.
    """

    def __init__(self) -> None:
        self.has_wires = False
        self._depth = 0
        self._waiting: dict[Follower, None] = {}
        self._rounds: Counter[Follower] = Counter()

    def stir(self) -> None:
        """A host or a user is doing something."""
        if self._rounds and not self._depth:
            self._waiting |= {follower: None for follower, rounds in self._rounds.items() if rounds > _MOST_ROUNDS}
            self._rounds.clear()

    def tell(self, follower: Follower) -> None:
        self._waiting[follower] = None

    def run(self, action: Callable[[], None]) -> None:
        """Do `action`, and then whatever it sets off."""
        self._depth += 1
        try:
            action()
            while self._waiting and self._depth == 1:
                follower = next(iter(self._waiting))
                del self._waiting[follower]
                self._rounds[follower] += 1
                if self._rounds[follower] > _MOST_ROUNDS:
                    follower.report_oscillation()
                else:
                    follower.follow()
        finally:
            self._depth -= 1
