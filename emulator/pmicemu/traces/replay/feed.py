"""A capture's steps as a comparison needs them."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator

from pmicemu.traces.captures.steps import Level, Pause, Start, Step, Stop

LONGEST_TRANSFER = 16384  # steps; a host on a wire need never send a STOP
_SILENCE, _PAUSE_AFTER = 100_000_000, 250_000_000  # ns


def from_zero(steps: Iterable[Step], origin: int) -> Iterator[Step]:
    """With times that count from `origin` and never go back."""
    now, length = 0, 0
    for step in steps:
        now = max(now, step.time - origin)
        if type(step) is Start and origin:
            step = step._replace(began=step.began - origin)
        length = 0 if type(step) is Stop else length + 1
        if length > LONGEST_TRANSFER:
            length = 0
            yield Stop(now)
        yield step if step.time == now else step._replace(time=now)


def without_others(steps: Iterable[Step], addresses: Collection[int], others: Counter[int]) -> Iterator[Step]:
    """Count the transfers to other addresses in `others`. Only the bare ones stay, by which a bus scan is known."""
    held: list[Step] = []  # from a START to another address, until it is clear what the transfer is
    ours = False
    for step in steps:
        if type(step) is Start and step.address in addresses:
            ours = True
            yield from held
            held.clear()
        if held or (type(step) is Start and not ours):
            held.append(step)
        else:
            yield step
        if type(step) is Stop:
            if held and type(held[0]) is Start:
                others[held[0].address] += 1
                yield from held if len(held) == 2 else (level for level in held if type(level) is Level)
            held, ours = [], False


def with_pauses(steps: Iterable[Step]) -> Iterator[Step]:
    """A step in each silence, once the chips have had time to come to rest, is a good place to start a window."""
    now = 0
    for step in steps:
        if step.time - now > _SILENCE:
            yield Pause(now + min(_PAUSE_AFTER, (step.time - now) // 2))
        now = step.time
        yield step
