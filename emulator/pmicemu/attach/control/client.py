"""A served board, with the surface of a Board."""

import os
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from threading import Thread
from typing import TYPE_CHECKING, Any, Self, TypeVar, cast

from pmicemu import chips
from pmicemu.attach.control import protocol
from pmicemu.attach.control.connection import Connection
from pmicemu.core.bus.messages import Message, Read, check, write_then_read
from pmicemu.core.chip.base import Chip
from pmicemu.core.chip.selection import Selection
from pmicemu.core.events import Event, Finding, Listener, Transfer
from pmicemu.traces.records import KINDS, NAMES, Record, from_record
from pmicemu.words import units

if TYPE_CHECKING:
    from pmicemu.board.lines import Lines
    from pmicemu.core.bus.loopback import SMBus

V = TypeVar("V")


def connect(path: str | os.PathLike[str] | None = None) -> "RemoteBoard":
    """The board served at `path`, at $PMICEMU_SOCKET, or at the default socket."""
    return RemoteBoard(protocol.socket_path(path))


class RemoteBoard(Selection["RemoteChip"]):
    """`fresh` leaves out what the board's earlier users were found to do."""

    def __init__(self, path: str, fresh: bool = False) -> None:
        self.path = path
        self._connection = Connection(path)
        self._silenced: set[str] = set()
        self._skipped = dict(self._counts()) if fresh else {}
        described = self._connection.call("describe")
        self.chips = [RemoteChip(self._connection, record) for record in described["chips"]]
        self._described_lines = described.get("lines", ())

    @cached_property
    def lines(self) -> "Lines":
        from pmicemu.attach.control.remote_line import RemoteLine
        from pmicemu.board.lines import Lines

        return Lines(self, (RemoteLine(self._connection, record) for record in self._described_lines))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.close()

    def transfer(self, address: int, write: bytes = b"", read: int = 0) -> bytes:
        return b"".join(self.exchange(write_then_read(address, write, read)))

    def exchange(self, messages: Sequence[Message]) -> list[bytes]:
        check(messages)
        records = [
            {"address": m.address, "read": m.length, "counted": m.counted}
            if isinstance(m, Read)
            else {"address": m.address, "write": bytes(m.data).hex()}
            for m in messages
        ]
        return [bytes.fromhex(data) for data in self._connection.call("transfer", messages=records)]

    def smbus(self) -> "SMBus":
        from pmicemu.core.bus.loopback import SMBus

        return SMBus(self)

    def set_rate(self, hertz: float) -> None:
        self._connection.call("rate", value=hertz)

    @property
    def now(self) -> float:
        return float(self.status()["now"])

    def sleep(self, seconds: float) -> None:
        time.sleep(units.duration(seconds, "sleep"))

    def status(self) -> dict[str, Any]:
        return dict(self._connection.call("status"))

    @property
    def findings(self) -> list[Finding]:
        found = (first._replace(repeats=count - self._skipped.get(first, 0) - 1) for first, count in self._counts())
        return [finding for finding in found if finding.repeats >= 0 and finding.rule not in self._silenced]

    def _counts(self) -> list[tuple[Finding, int]]:
        found = [cast(Finding, from_record(record)) for record in self._connection.call("findings")]
        return [(finding._replace(repeats=0), finding.repeats + 1) for finding in found]

    def silence(self, *rules: str) -> None:
        """Leave these rules out of `findings`, for this client only."""
        self._silenced |= set(self.rule_names(rules))

    def recent_transfers(self) -> list[Transfer]:
        return [cast(Transfer, from_record(record)) for record in self._connection.call("recent")]

    def subscribe(self, listener: Listener, *kinds: type[Event]) -> Callable[[], None]:
        """As Board.subscribe, but `listener` runs in a thread of its own, a moment after the event."""
        feed = Connection(self.path)
        feed.call("subscribe", events=[NAMES[kind] for kind in kinds or NAMES])

        def listen() -> None:
            while (record := feed.next_event()) is not None:
                if record["event"] in KINDS:
                    listener(from_record(record))

        Thread(target=listen, name="pmicemu-events", daemon=True).start()
        return feed.close


class RemoteChip:
    def __init__(self, connection: Connection, record: Record) -> None:
        self._connection = connection
        self.name: str = record["name"]
        self.part: str = record["part"]
        self.address: int = record["address"]
        self.pins = _Pins(self, record)
        self.env: _Group[float] = _Group(self, "env")
        self.params: _Group[float] = _Group(self, "params")
        self.outputs: Mapping[str, float] = _Group(self, "outputs")

    @cached_property
    def model(self) -> type[Chip]:
        return chips.model(self.part)

    @property
    def mode(self) -> str:
        return str(self._status()["mode"])

    @property
    def faults(self) -> list[str]:
        return list(self._status()["faults"])

    @property
    def supply_current(self) -> float:
        return float(self._status()["supply_current"])

    def peek(self, name: int | str) -> int:
        return int(self._call("peek", name=name))

    def poke(self, name: int | str, value: int | str) -> None:
        self._call("poke", name=name, value=value)

    def inject(
        self,
        name: str,
        value: str | int | None = None,
        *,
        at: float | None = None,
        after: float | None = None,
        on_transfer: int | None = None,
        on_write: str | None = None,
        on_mode: str | None = None,
        duration: float | None = None,
        once: bool = False,
    ) -> None:
        triggers: dict[str, object] = {"on_transfer": on_transfer, "on_write": on_write, "on_mode": on_mode}
        if once:  # a server of an earlier release refuses the key
            triggers["once"] = True
        self._call("inject", name=name, value=value, at=at, after=after, duration=duration, **triggers)

    def clear(self, name: str | None = None) -> None:
        self._call("clear", name=name)

    def _call(self, operation: str, **arguments: object) -> Any:
        return self._connection.call(operation, chip=self.name, **arguments)

    def _status(self) -> Record:
        states: list[Record] = self._connection.call("status")["chips"]
        return next(state for state in states if state["name"] == self.name)


class _Group(Mapping[str, V]):
    def __init__(self, chip: RemoteChip, group: str) -> None:
        self._chip = chip
        self._group = group

    def __getitem__(self, name: str) -> V:
        return cast(V, self._chip._call("get", group=self._group, name=name))

    def __setitem__(self, name: str, value: V | str) -> None:
        self._chip._call("set", group=self._group, name=name, value=int(value) if isinstance(value, bool) else value)

    def __iter__(self) -> Iterator[str]:
        return iter(dict[str, V](self._chip._status()[self._group]))

    def __len__(self) -> int:
        return len(self._chip._status()[self._group])

    def __repr__(self) -> str:
        return repr(self._chip._status()[self._group])


class _Pins(_Group[int]):
    def __init__(self, chip: RemoteChip, record: Record) -> None:
        super().__init__(chip, "pins")
        self._record = record
        self.wires: dict[str, str] = record.get("wires", {})

    @property
    def shown(self) -> dict[str, str]:
        return dict(self._record["shown"]) if "shown" in self._record else {name: name for name in self}
