"""Tells which parts a capture is of, from their addresses, their REVID and how well each model fits."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from pmicemu import chips
from pmicemu.board import DEFAULT_PART, Board, catalogue
from pmicemu.core.chip.base import Chip
from pmicemu.core.clock import NEVER
from pmicemu.core.events import ModeChange, Segment, Transfer
from pmicemu.core.findings import READ_ONLY_WRITE, RESERVED_VALUE
from pmicemu.traces.captures.steps import Capture, Received, Start, Step, Stop
from pmicemu.traces.replay import feed, probes
from pmicemu.traces.replay.hypothesis import Hypothesis
from pmicemu.traces.replay.inferences import revisions
from pmicemu.traces.replay.replayer import first_window
from pmicemu.traces.replay.window import Playback
from pmicemu.words.errors import UsageError

_SURVEYED = 8000  # steps, from the first to a known address
_TRIED = 300  # steps to one address
_A_SCAN = 8  # addresses with no ACK
_RULES_OF_ANOTHER_MAP = (READ_ONLY_WRITE.name, RESERVED_VALUE.name)
_STRAPPED = 8  # addresses that an expander's pins choose from


class Guess(NamedTuple):
    part: str
    address: int
    reason: str
    certain: bool = False

    @property
    def device(self) -> str:
        return f"{self.part}@{self.address:#04x}"


class _Fit(NamedTuple):
    """How well one part fits the traffic to an address. Less is better, field by field."""

    unnamed: bool
    """The capture does not name it."""
    unknown_revision: bool
    missing_registers: int
    mismatches: int
    minus_named_pins: int
    inferences: int


def usual_addresses() -> dict[int, list[type[Chip]]]:
    """Give the parts that may be at each address. A part with no pins only stands in for others, and is left out."""
    usual: dict[int, list[type[Chip]]] = {}
    for model in sorted(map(chips.model, chips.parts()), key=lambda model: model.PART != DEFAULT_PART):
        strapped = _STRAPPED if any(pin.direction == "io" for pin in model.PINS) else 1
        for address in range(model.ADDRESS, model.ADDRESS + strapped) if model.PINS else ():
            usual.setdefault(address, []).append(model)
    return usual


def identify(capture: Capture) -> tuple[list[Guess], list[int]]:
    """Give the parts that the capture shows, and the addresses that were considered."""
    usual = usual_addresses()
    traffic, answered = _survey(capture, usual)
    addresses = sorted(answered if len(traffic.keys() - answered) >= _A_SCAN else traffic)
    with_revid = [model for models in usual.values() for model in models if model.revision_field()]
    guesses = []
    for address in addresses:
        models = usual.get(address, [])
        others = [model for model in with_revid if model not in models] if set(models) & set(with_revid) else []
        if guess := _choose(capture, address, traffic[address], models, others):
            guesses.append(guess)
    if not guesses and probes.place(capture, Board(DEFAULT_PART), {}):
        guesses.append(Guess(DEFAULT_PART, chips.model(DEFAULT_PART).ADDRESS, "from the names of the channels"))
    return guesses, addresses


def shipped_board(capture: Capture, guesses: Sequence[Guess], addresses: Sequence[int]) -> str | None:
    """Name a shipped board that has these chips, if the capture fits it better than the same chips with no wires."""
    is_one_part = len(guesses) < 2 and not capture.chips
    if is_one_part and len(usual_addresses().keys() & set(addresses)) < 2:
        return None
    certain = {(guess.part, guess.address) for guess in guesses if guess.certain}
    choices: dict[str | None, Board] = {None: Board(*(guess.device for guess in guesses))}
    for name, path in catalogue.shipped().items():
        text = path.read_text(encoding="utf-8")
        if all(f'"{part}"' in text for part, _ in certain):
            board = Board.load(name)
            has_the_addresses = all(guess.address in board.bus.targets for guess in guesses)
            if has_the_addresses and certain <= {(chip.part, chip.address) for chip in board}:
                choices[name] = board
    if len(choices) == 1:
        return None
    trials = {name: _try_board(capture, board) for name, board in choices.items()}
    if is_one_part:
        # A PMIC that did not show itself needs evidence: the expander has switched it, and it answered as ours does.
        proven = [name for name, trial in trials.items() if name and trial.shows_its_wires and not trial.mismatches]
        return min(proven, key=trials.__getitem__, default=None)
    return min(trials, key=trials.__getitem__)


class _BoardFit(NamedTuple):
    """How well a board fits a capture. Less is better, field by field."""

    mismatches: int
    inferences: int
    chips: int
    shows_its_wires: bool
    """A PMIC changed its mode during the capture, and was read afterwards."""


def _try_board(capture: Capture, board: Board) -> _BoardFit:
    probed = probes.place(capture, board, {})
    steps = feed.from_zero(capture.steps([probe.channel for probe in probed]), capture.start)
    window = first_window(board, probed, None, bool(capture.chips))
    playback = Playback(window._replace(steps=list(islice(steps, 4 * _TRIED))), Hypothesis()).run(beyond=NEVER)
    pmics = {chip.name: chip.address for chip in board if chip.PANEL_POWER}
    switched: set[int] = set()
    shows_its_wires = False
    for event in playback.comparison.best.events:
        if type(event) is ModeChange and event.chip in pmics and event.time >= 0:
            switched.add(pmics[event.chip])
        elif type(event) is Transfer:
            shows_its_wires |= any(segment.read and segment.address in switched for segment in event.segments)
    return _BoardFit(
        len(playback.mismatches), len(playback.inferences) - len(probed), len(board.chips), shows_its_wires
    )


def _survey(capture: Capture, usual: dict[int, list[type[Chip]]]) -> tuple[dict[int, list[Step]], set[int]]:
    """The first steps to each address, and which addresses answered."""
    traffic: dict[int, list[Step]] = {}
    answered: set[int] = set()
    transfer: list[Step] = []
    last: dict[int, object] = {}
    left = NEVER
    for step in feed.from_zero(capture.steps(), capture.start):
        if type(step) is Start:
            answered |= {step.address} if step.acked else set()
            left = min(left, _SURVEYED) if step.acked and step.address in usual else left
        if len(transfer) < _TRIED and (transfer or type(step) is Start):
            transfer.append(step)
        if type(step) is Stop and transfer and type(first := transfer[0]) is Start:
            kept = traffic.setdefault(first.address, [])
            content = [part[2:5] for part in transfer]
            if len(kept) < _TRIED and content != last.get(first.address):  # polling says nothing new
                kept += [*transfer[:-1], step]
            last[first.address], transfer = content, []
        if not (left := left - 1):
            break
    return traffic, answered


def _choose(
    capture: Capture, address: int, steps: list[Step], models: list[type[Chip]], others: list[type[Chip]]
) -> Guess | None:
    """Choose the part at an address. `others` usually have another, so only their REVID or name can speak for them."""
    bytes_read = {step.byte for step in steps if type(step) is Received}
    others = [model for model in others if model.PART in capture.parts or bytes_read & revisions(model.PART)]
    fits = {}
    for model in [*models, *others]:
        with suppress(UsageError):  # it cannot have that address
            fit, shows_itself = _try_part(capture, model, address, steps)
            is_identified = not (fit.unnamed and fit.unknown_revision)
            if is_identified or (shows_itself and model in models):
                fits[model.PART] = fit
    if not fits:
        return None
    part = min(fits, key=fits.__getitem__)
    best = fits[part]
    if not best.unnamed:
        return Guess(part, address, "as the capture names it", True)
    reason = "from its address and traffic" if best.unknown_revision else "from its REVID"
    if alike := [other for other in fits if other != part and fits[other] == best]:
        reason += f"; it could be a {' or '.join(alike)}"
    return Guess(part, address, reason, not best.unknown_revision)


def _try_part(capture: Capture, model: type[Chip], address: int, steps: list[Step]) -> tuple[_Fit, bool]:
    """Play the traffic into one part. Returns the fit, and whether the traffic is such as only that kind of part gets.

    Other makers' chips have the same addresses, so it is not enough that nothing speaks against a part.
    """
    board = Board(f"{model.PART}@{address:#04x}")
    window = first_window(board, [], "typical", False)._replace(steps=steps)
    playback = Playback(window, Hypothesis()).run(beyond=NEVER)
    shadow = playback.comparison.shadows[0]
    segments = [segment for event in shadow.events if type(event) is Transfer for segment in event.segments]
    used = [register for segment in segments for register in segment.registers if register is not None]
    by_address = model.REGISTERS.by_address
    findings = shadow.board.findings
    errors = sum(finding.severity == "error" for finding in findings)
    fit = _Fit(
        unnamed=model.PART not in capture.parts,
        unknown_revision=not _revisions_read(model, segments) & revisions(model.PART),
        missing_registers=sum(register not in by_address for register in used) if by_address else 0,
        mismatches=len({mismatch.symptom for mismatch in playback.mismatches}) + errors,
        minus_named_pins=-len(probes.place(capture, board, {})),
        inferences=len(playback.inferences),
    )
    if model.SIGNATURE:
        return fit, any(segment.read and segment.data.startswith(model.SIGNATURE) for segment in segments)
    if fit.minus_named_pins:
        return fit, fit.missing_registers * 3 <= len(used)
    if board.chips[0].pins.is_expander:
        return fit, bool(used) and not (fit.missing_registers or fit.mismatches or findings)
    changes_mode = any(type(event) is ModeChange for event in shadow.events)
    gives_reset_values = len(set(used)) > 1 and not (playback.inferences or fit.mismatches or findings)
    writes_what_it_cannot = any(finding.rule in _RULES_OF_ANOTHER_MAP for finding in findings)
    return fit, (changes_mode or gives_reset_values) and not (fit.missing_registers or writes_what_it_cannot)


def _revisions_read(model: type[Chip], segments: list[Segment]) -> set[int]:
    field = model.revision_field()
    reads = (pair for segment in segments if segment.read for pair in zip(segment.registers, segment.data, strict=True))
    return {byte for register, byte in reads if field and register == field.pieces[0].address}
