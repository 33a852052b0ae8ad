"""The board of one run: building it, and finding its power chips and their faults."""

from collections.abc import Sequence

from pmicemu.board import Board
from pmicemu.core.chip.base import Chip
from pmicemu.core.chip.faults import BUS_STUCK, NACK_ADDRESS, NACK_BYTE, Fault
from pmicemu.core.chip.panel import PanelPower
from pmicemu.scenario.board_options import BoardOptions


def new_board(options: BoardOptions, silence: Sequence[str]) -> Board:
    """Build a board that never writes to the user's image, so that every run starts from the same one."""
    board = options.build(silence)
    board._keep_images()
    return board


def pmics(board: Board) -> list[tuple[Chip, PanelPower]]:
    """The chips that declare a panel's rails, each with its declaration."""
    return [(chip, chip.PANEL_POWER) for chip in board if chip.PANEL_POWER]


def usual_faults(board: Board) -> list[tuple[Chip, Fault]]:
    """The faults that a sweep tries: all of each chip's, but few or none of the other chips beside a wired PMIC."""
    pmic_is_wired = any(chip.FAULTS and chip.pins.wires for chip in board)
    return [
        (chip, fault)
        for chip in board
        for fault in chip.all_faults()
        if fault != BUS_STUCK  # the released plan stays as it is
        if chip.FAULTS or not pmic_is_wired or (chip.pins.wires and fault in (NACK_ADDRESS, NACK_BYTE))
    ]
