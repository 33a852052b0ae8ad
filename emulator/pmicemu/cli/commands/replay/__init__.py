"""pmicemu replay"""

import os
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from typing import TYPE_CHECKING

import click

from pmicemu.cli.shared.options import board_options, silence_option, trace_option
from pmicemu.scenario import notation
from pmicemu.scenario.board_options import BoardOptions
from pmicemu.words.errors import UsageError

if TYPE_CHECKING:
    from pmicemu.board import Board
    from pmicemu.core.events import Event
    from pmicemu.traces.captures.source import Source
    from pmicemu.traces.captures.steps import Capture


@click.command()
@click.argument("path", metavar="CAPTURE", type=click.Path())
@board_options
@click.option(
    "--channel",
    "channels",
    multiple=True,
    metavar="NAME=CHANNEL",
    help="Say which channel has SCL, SDA or a pin, such as nINT=D3.",
)
@click.option("--strict", is_flag=True, help="Exit with 1 on a difference, a failed transfer or an error.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object instead.")
@silence_option
@trace_option
def replay(
    path: str,
    board: BoardOptions,
    channels: tuple[str, ...],
    strict: bool,
    as_json: bool,
    silence: tuple[str, ...],
    traces: tuple[str, ...],
) -> int:
    """Replay a capture of a real bus against the model.

    It shows what the host did wrong, where the real chips answered otherwise than the model, and why. CAPTURE is from
    sigrok, PulseView or Saleae Logic; or it is a VCD, Linux's i2c trace events, an ESPHome log or a pmicemu trace. With
    no -d or --board, the parts are recognised from the traffic.

    \b
    Example:
      pmicemu replay capture.sr --board epdiy-v7
    """
    from pmicemu.cli.commands.replay.printing import JsonPrinter, Progress, TextPrinter
    from pmicemu.traces.captures.formats import open_capture
    from pmicemu.traces.captures.source import Source
    from pmicemu.traces.replay import parts, probes
    from pmicemu.traces.replay.recorder import Recorder
    from pmicemu.traces.replay.replayer import Replay

    chosen = dict(notation.assignment(text, "SCL=D0") for text in channels)
    bus = {name.upper(): chosen.pop(name) for name in list(chosen) if name.upper() in ("SCL", "SDA")}
    source = Source(path)
    if any(os.path.exists(trace) and os.path.samefile(trace, path) for trace in traces):
        raise source.problem("--trace would write over the capture; give it another name")
    with ExitStack() as stack:
        progress = source.on_progress = stack.enter_context(Progress())
        given = board.build(silence) if board.board or board.device or board.image else None
        capture = open_capture(source, bus, given.bus.targets if given else parts.usual_addresses())
        made, assumed = (given, []) if given else _likely_board(source, capture, board, silence)
        _take_settings(made, capture)
        placed = probes.place(capture, made, chosen)
        printer = (JsonPrinter if as_json else TextPrinter)(capture, made, placed, [*capture.assumed, *assumed])
        recorder = Recorder(stack, traces)

        def show(events: "list[Event]") -> None:
            recorder.write(events)
            progress.wipe()
            printer.transfers(events)

        player = Replay(capture, made, placed, made.chips[0].corner if board.corner else None)
        player.on_start, player.on_events = recorder.start, show
        outcome = player.run()
        recorder.end(outcome.end)
        progress.wipe()
        printer.conclude(outcome)
    has_errors = any(finding.severity == "error" for finding in outcome.findings)
    return int(strict and bool(outcome.differences or has_errors or capture.failures))


_DEFAULTS = {"--device": "told from the traffic", "--corner": "any"}
for _option in replay.params:
    if isinstance(_option, click.Option) and _option.opts[-1] in _DEFAULTS:
        _help = (_option.help or "").partition(" Default:")[0].replace(" (default)", "")
        _option.help = f"{_help} Default: {_DEFAULTS[_option.opts[-1]]}."


def _likely_board(
    source: "Source", capture: "Capture", options: BoardOptions, silence: Sequence[str]
) -> "tuple[Board, list[str]]":
    """With what was assumed about it."""
    from pmicemu.traces.replay import parts

    if capture.chips and all(chip.part for chip in capture.chips):
        guesses = [parts.Guess(chip.part, chip.address or 0, "", certain=True) for chip in capture.chips]
        addresses = [guess.address for guess in guesses]
    else:
        guesses, addresses = parts.identify(capture)
        if not guesses:
            seen = (
                f"it has traffic to {', '.join(f'{a:#04x}' for a in addresses)}" if addresses else "it has no transfer"
            )
            raise source.problem(f"shows no part that pmicemu knows: {seen}; name one with -d PART@ADDRESS")
    if name := parts.shipped_board(capture, guesses, addresses):
        return options._replace(board=name).build(silence), [f"the board is wired like {name}, which fits best"]
    board = options._replace(device=[guess.device for guess in guesses]).build(silence)
    assumed = [f"{guess.address:#04x} is a {guess.part}, {guess.reason}" for guess in guesses if guess.reason]
    if sum(bool(chip.pins) for chip in board) > 1:
        assumed.append("no wires join the chips; --board gives them")
    return board, assumed


def _take_settings(board: "Board", capture: "Capture") -> None:
    """Those that a trace of our own began with, where no option says otherwise."""
    for state in capture.chips:
        for chip in (chip for chip in board if (chip.part, chip.address) == (state.part, state.address)):
            for settings, recorded in ((chip.env, state.env), (chip.params, state.params)):
                for name in recorded.keys() & settings.keys():
                    if recorded[name] != settings[name] == settings.specs[name].default:
                        with suppress(UsageError):
                            settings[name] = recorded[name]
