"""Rules that a host can break, and the record of those it did."""

from typing import Literal, NamedTuple

from pmicemu.core.events import EventStream, Finding


class Rule(NamedTuple):
    name: str
    severity: Literal["error", "warning"]
    """An error is forbidden or cannot work; a warning is a risk."""
    message: str
    """One sentence. {subject} stands for the register, field or pin at fault."""


# Rules that hold for any chip. What a scan or a register dump can trip is only a warning.
BUS_TOO_FAST = Rule(
    "bus-too-fast", "error", "The bus ran at {subject}, and the chip is rated for 400 kHz; lower the clock rate."
)
PROBE_UNANSWERED = Rule("probe-unanswered", "warning", "The address was probed, with no ACK, while {subject}.")
MISSING_READ = Rule(
    "missing-register-read",
    "warning",
    "A register that does not exist was read, so the value means nothing; check the register's number.",
)
MISSING_WRITE = Rule(
    "missing-register-write", "error", "A register that does not exist was written; check the register's number."
)
READ_ONLY_WRITE = Rule(
    "read-only-write", "error", "{subject} is read-only, so the new value was lost; check the register's number."
)
RESERVED_VALUE = Rule(
    "reserved-value",
    "error",
    "{subject} was given a code that is reserved or not valid; use one that `pmicemu parts` lists.",
)
POINTER_ONLY = Rule(
    "pointer-only-writes",
    "warning",
    "Several writes in a row only moved the register pointer; send a register and its data in one write.",
)
REGISTER_RULES = (MISSING_READ, MISSING_WRITE, READ_ONLY_WRITE, RESERVED_VALUE, POINTER_ONLY)
# A state and not an act: a model reports it for as long as it holds, and it can date from before the host came.
OUTSIDE_RATING = Rule("outside-rating", "warning", "{subject}.")

_STANDS_ALONE = ("assumed", "seen", "SLV", "SLL")  # the last two begin TI's document numbers for these parts


def cite(document: str, place: str) -> str:
    """`place` is a section of `document`, unless it names another document or says that there is none."""
    return place if place.startswith(_STANDS_ALONE) else ", ".join(filter(None, (document, place)))


class Findings:
    """Keeps the first of each kind and counts the rest, so that it never grows with the traffic."""

    def __init__(self, events: EventStream) -> None:
        self._events = events
        self._first: dict[tuple[str, str, str], Finding] = {}
        self._repeats: dict[tuple[str, str, str], int] = {}
        self.silenced: set[str] = set()

    def count_repeat(self, key: tuple[str, str, str]) -> bool:
        """Count one more of (chip, rule, subject). False if it is the first."""
        if key not in self._repeats:
            return False
        self._repeats[key] += key[1] != OUTSIDE_RATING.name
        return True

    def add(self, key: tuple[str, str, str], finding: Finding) -> None:
        self._first[key] = finding
        self._repeats[key] = 0
        if finding.rule not in self.silenced:
            self._events.emit(finding)

    def withdraw(self, key: tuple[str, str, str]) -> None:
        """Take back the latest of these, since what the host did next has made it harmless."""
        if self._repeats.get(key):
            self._repeats[key] -= 1
        elif key in self._first:
            del self._first[key], self._repeats[key]

    def listed(self) -> list[Finding]:
        return [
            finding._replace(repeats=self._repeats[key])
            for key, finding in self._first.items()
            if finding.rule not in self.silenced
        ]

    def clear(self) -> None:
        """Forget what happened while the board was being powered, except that it is outside a rating."""
        kept = {key: finding for key, finding in self._first.items() if finding.rule == OUTSIDE_RATING.name}
        self._first = {key: finding._replace(time=0) for key, finding in kept.items()}
        self._repeats = dict.fromkeys(kept, 0)
