"""Copies of a board."""

import pytest

from pmicemu import Board, UsageError, chips
from pmicemu.board import catalogue
from pmicemu.core import snapshot
from pmicemu.core.snapshot import SequenceRunning, Snapshot


def test_a_copy_runs_on_by_itself_and_cannot_be_copied_during_a_sequence():
    board = Board.load("inkplate10")
    copy = Snapshot(board).restore()
    for data in (b"\x02\x18", b"\x06\xc0"):
        copy.transfer(0x20, data)
    copy.sleep(0.01)
    with pytest.raises(SequenceRunning):
        Snapshot(copy)
    copy.sleep(0.1)
    assert (copy[0x48].mode, board[0x48].mode, board.now) == ("ACTIVE", "SLEEP", 0)


def test_a_fault_that_waits_starts_in_the_copy_alone():
    board = Board()
    board[0x68].inject("TSD", after=0.01)
    copy = Snapshot(board).restore()
    copy.sleep(0.02)
    assert (copy[0x68].faults, board[0x68].faults) == (["TSD"], [])


def test_our_own_parts_and_boards_hold_no_closure(monkeypatch):
    """A closure is slow to copy. Use a bound method, or `functools.partial` of one."""
    monkeypatch.setattr(snapshot, "_reduce_hook", lambda hook: pytest.fail(f"{hook} is a closure"))
    parts = [part for family in chips.families().values() for part in family]
    for board in (*map(Board, parts), *map(Board.load, catalogue.shipped())):
        assert Snapshot(board).restore().status() == board.status()


def test_the_hooks_of_another_packages_part_act_on_the_copy():
    board = Board()
    chip = board[0x68]
    chip.seen = []
    count = 0

    def counting():
        nonlocal count
        count += 1
        chip.seen.append(count)

    chip.registers.on_read("PG", counting)
    chip.registers.on_write("VCOM1", lambda written, owner=chip: owner.seen.append("written"))
    chip.timer(lambda: chip.seen.append("expired")).start(1_000_000)
    saved = Snapshot(board)
    for copy in (saved.restore(), saved.restore()):
        copy.transfer(0x68, b"\x0f", 1)
        copy.transfer(0x68, b"\x03\x10")
        copy.sleep(0.002)
        assert copy[0x68].seen == [1, "written", "expired"]
    assert chip.seen == []


def test_a_part_that_cannot_be_copied_is_refused_in_words(tmp_path):
    board = Board()
    with open(tmp_path / "log", "w") as board[0x68].log, pytest.raises(UsageError, match="cannot be copied"):
        Snapshot(board)
