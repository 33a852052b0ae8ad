"""Finding chips, and things on them, by what a person typed. A local and a served board share this."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import Generic, Protocol, TypeVar

from pmicemu.core.chip.base import Chip
from pmicemu.core.chip.circuit import WIRE_RULES
from pmicemu.core.firmware_rules import FIRMWARE_RULES, WRONG_ANSWER
from pmicemu.words import names, units
from pmicemu.words.errors import UsageError


class _Wired(Protocol):
    @property
    def wires(self) -> dict[str, str]: ...


class Placed(Protocol):
    name: str
    part: str
    address: int

    @property
    def model(self) -> type[Chip]: ...

    @property
    def pins(self) -> _Wired: ...


C = TypeVar("C", bound=Placed)


class Selection(Generic[C]):
    chips: Sequence[C]

    def __iter__(self) -> Iterator[C]:
        return iter(self.chips)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {', '.join(map(_full_name, self.chips))}>"

    def __getitem__(self, key: str | int) -> C:
        """A chip by part, by address, or as PART@ADDRESS."""
        text = f"{key:#04x}" if isinstance(key, int) else str(key).strip().lower()
        part, at, place = text.rpartition("@")
        address = units.integer(place)
        if at or address is not None:
            found = [chip for chip in self.chips if chip.address == address and part in ("", chip.part)]
        else:
            found = [chip for chip in self.chips if chip.part == text]
        if len(found) > 1:
            raise UsageError(f"there is more than one {text}; say {' or '.join(map(_full_name, found))}")
        if not found:
            raise names.unknown(text, [_full_name(chip) for chip in self.chips], "chip")
        return found[0]

    def narrow(self, name: str) -> tuple[Sequence[C], str]:
        """Split [CHIP:]NAME into the chips that it could mean, and the bare name."""
        chip, colon, rest = name.partition(":")
        return ([self[chip]], rest) if colon and "[" not in chip else (self.chips, name)

    def owners(self, name: str, kind: str, offered: Callable[[C], Collection[str]]) -> list[tuple[C, str]]:
        """Each chip that has [CHIP:]NAME, with its own spelling of the name."""
        candidates, name = self.narrow(name)
        owners = [(chip, found) for chip in candidates if (found := names.find(name, list(offered(chip))))]
        if not owners:
            raise names.unknown(name, [choice for chip in candidates for choice in offered(chip)], kind)
        return owners

    def owner(self, name: str, kind: str, offered: Callable[[C], Collection[str]]) -> tuple[C, str]:
        """The one chip that has [CHIP:]NAME."""
        owners = self.owners(name, kind, offered)
        if len(owners) > 1:
            raise UsageError(f"more than one chip has that; say {' or '.join(f'{c.name}:{n}' for c, n in owners)}")
        return owners[0]

    def pin_on(self, name: str) -> str:
        """CHIP:PIN for the name of a wire, so that a wire can stand for its pins. Any other name stays as it is."""
        if not any(names.find(name, [pin.name for pin in chip.model.PINS]) for chip in self.chips):
            for chip in self.chips:
                for pin, wire in chip.pins.wires.items():
                    if names.find(name, [wire]):
                        return f"{chip.name}:{pin}"
        return name

    def rule_names(self, given: Iterable[str]) -> list[str]:
        return [names.pick(name, self.known_rules(), "rule") for name in given]

    def known_rules(self) -> list[str]:
        known = [rule.name for chip in self.chips for rule in chip.model.all_rules()]
        known += [rule.name for chip in self.chips for rule in chip.model.unlisted_rules()]
        known += [rule.name for rule in WIRE_RULES]
        known += [*FIRMWARE_RULES, WRONG_ANSWER]
        return known


def _full_name(chip: Placed) -> str:
    return f"{chip.part}@0x{chip.address:02x}"
