"""What `replay` prints. Transfers go out as they come, so that none is kept."""

import json
import sys
from collections.abc import Iterator, Sequence
from itertools import groupby
from time import monotonic
from typing import Self

from pmicemu.board import Board
from pmicemu.core import describe
from pmicemu.core.chip.faults import BUS_STUCK
from pmicemu.core.events import Event, Finding, Transfer
from pmicemu.traces.captures.steps import Capture
from pmicemu.traces.records import Record, to_record
from pmicemu.traces.replay.outcome import Outcome
from pmicemu.traces.replay.probes import Probe
from pmicemu.traces.replay.report import Report, either
from pmicemu.words import units
from pmicemu.words.errors import printable
from pmicemu.words.terminal import bold, by_severity, say

FORMAT = 1

_MOST_FAILURES = 50
_PATIENCE = 1  # seconds


class Progress:
    """On a terminal's stderr, once the work has taken a while."""

    def __init__(self) -> None:
        self._next = monotonic() + _PATIENCE if sys.stderr and sys.stderr.isatty() else float("inf")
        self._shown = ""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.wipe()

    def __call__(self, share: float) -> None:
        if monotonic() >= self._next and (text := f"reading: {share:4.0%}") != self._shown:
            self._shown = text
            print(f"\r{text}", end="", file=sys.stderr, flush=True)

    def wipe(self) -> None:
        if self._shown:
            print(f"\r{' ' * len(self._shown)}\r", end="", file=sys.stderr, flush=True)
            self._shown = ""


class _Printer:
    def __init__(self, capture: Capture, board: Board, probes: Sequence[Probe], assumed: Sequence[str]) -> None:
        self._capture = capture
        self._board = board
        self._assumed = assumed
        several = len(board.chips) > 1
        self._pins = {f"{p.chip}:{p.pin}" if several else p.pin: capture.channels[p.channel] for p in probes}
        self._unused = [n for i, n in enumerate(capture.channels) if n and i not in {p.channel for p in probes}]
        self._begun = False

    def _ours(self, events: list[Event]) -> Iterator[tuple[Transfer, str]]:
        """On the capture's scale of time, and in words."""
        origin, targets = self._capture.start, self._board.bus.targets
        for event in events:
            if type(event) is Transfer and any(segment.address in targets for segment in event.segments):
                # With no pointer to go by, the bytes are all there is to show.
                named = all(None not in s.registers[not s.read :] for s in event.segments)
                words = describe.transfer(event, self._board.chips if named else ())
                yield event._replace(time=event.time + origin, start=event.start + origin), words

    def _failures(self) -> list[Record]:
        records: list[Record] = []
        for failure in self._capture.failures:
            how = f"timed out, as with {BUS_STUCK.name}" if failure.timed_out else "failed, and not for want of an ACK"
            text = f"a transfer to {failure.address:#04x} {how}"
            records.append({"time": failure.time / 1e9, "address": failure.address, "text": text})
        return records

    def _findings(self, outcome: Outcome) -> list[Finding]:
        return [finding._replace(time=finding.time + self._capture.start) for finding in outcome.findings]


class TextPrinter(_Printer):
    def transfers(self, events: list[Event]) -> None:
        if not self._begun:
            self._begun = True
            self._introduce()
        if lines := [f"{describe.timestamp(event.start)} {words}" for event, words in self._ours(events)]:
            say("\n".join(lines))

    def conclude(self, outcome: Outcome) -> None:
        report = Report(outcome, self._board, self._capture.start)
        learned = [self._about(record) for record in report.learned()]
        if outcome.corner != self._board.chips[0].corner:
            learned.append(f"the timing is closest to the {outcome.corner} corner")
        _section("Learned", learned)
        measured = report.measured()
        options = [record["option"] for record in measured if record["option"]]
        options[:0] = {f"--corner {r['corner']}" for r in measured if options and r["corner"] != "typical"}
        _section("Measured", [*map(self._about, measured), *([" ".join(options)] if options else [])])
        _section("Findings", [by_severity(describe.finding(finding)) for finding in self._findings(outcome)])
        differences, lines = report.differences(), []
        for causes, group in groupby(differences, key=lambda record: record["causes"]):
            lines += [f"{record['time']:.6f} {self._about(record)}" for record in group]
            lines.append(bold(f"  as with {either(causes)}") if causes else "  with no one cause found")
        lines += [f"and {outcome.unlisted} more"] if outcome.unlisted else []
        lines += ["There were too many to look into them all."] if outcome.gave_up else []
        _section("Differences", lines)
        failures = self._failures()
        _section("Failed transfers", [f"{record['time']:.6f} {record['text']}" for record in failures[:_MOST_FAILURES]])
        _section("Not in the capture", list(self._capture.missing))
        others = ", ".join(f"{count} to {address:#04x}" for address, count in sorted(outcome.others.items())[:8])
        more = ", ..." if len(outcome.others) > 8 else ""
        aside = [f"{others}{more} passed over"] if others else []
        aside += [f"{self._capture.broken} cut short or garbled"] if self._capture.broken else []
        span = units.show(float(f"{outcome.end / 1e9:.3g}"), "s")
        transfers = f"{_count(outcome.transfers, 'transfer')} in {span}{''.join(f', and {words}' for words in aside)}"
        verdict = f"{_count(len(outcome.findings), 'finding')}, {_count(len(differences), 'difference')}"
        if failures:
            verdict += f", {_count(len(failures), 'failed transfer')}"
        say(f"\n{transfers}: {bold(verdict)}")

    def _introduce(self) -> None:
        say(f"{bold('Capture:')} {self._capture.format}")
        say(f"{bold('Board:')}   {describe.chips(self._board.chips)}")
        pins = [
            pin if name.rpartition(".")[2] == pin.rpartition(":")[2] else f"{pin}={name}"
            for pin, name in self._pins.items()
        ]
        unused = (
            f"; not used: {', '.join(self._unused[:8])}{', ...' if self._unused[8:] else ''}" if self._unused else ""
        )
        say(f"{bold('Pins:')}    {printable((', '.join(pins) or 'none probed') + unused)}")
        for words in self._assumed:
            say(f"{bold('Assumed:')} {printable(words)}")
        say()

    def _about(self, record: Record) -> str:
        return f"{record['chip']}: {record['text']}" if len(self._board.chips) > 1 else str(record["text"])


class JsonPrinter(_Printer):
    def transfers(self, events: list[Event]) -> None:
        if not self._begun:
            chips = [{"name": chip.name, "part": chip.part, "address": chip.address} for chip in self._board]
            head = {"format": "pmicemu-replay", "version": FORMAT, "capture": self._capture.format, "chips": chips}
            sys.stdout.write(
                json.dumps(head | {"pins": self._pins, "assumed": self._assumed})[:-1] + ', "transfers": ['
            )
            self._begun, self._separator = True, "\n"
        for event, words in self._ours(events):
            record = {"time": event.start / 1e9, "segments": to_record(event)["segments"], "text": words}
            sys.stdout.write(self._separator + json.dumps(record))
            self._separator = ",\n"

    def conclude(self, outcome: Outcome) -> None:
        report = Report(outcome, self._board, self._capture.start)
        rest = {
            "others": {f"{address:#04x}": count for address, count in sorted(outcome.others.items())},
            "broken": self._capture.broken,
            "failed": self._failures(),
            "missing": list(self._capture.missing),
            "corner": outcome.corner,
            "learned": report.learned(),
            "measured": report.measured(),
            "findings": [finding._asdict() | {"time": finding.time / 1e9} for finding in self._findings(outcome)],
            "differences": report.differences(),
            "complete": not (outcome.gave_up or outcome.unlisted),
        }
        sys.stdout.write("\n], " + json.dumps(rest)[1:] + "\n")


def _section(title: str, lines: list[str]) -> None:
    if lines:
        say("\n".join(["", bold(title), *(f"  {line}" for line in lines)]))


def _count(number: int, noun: str) -> str:
    return f"{number or 'no'} {noun}{'s' * (number > 1)}"
