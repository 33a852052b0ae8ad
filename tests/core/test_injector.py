"""When faults start and end."""

import pytest

from pmicemu import Board, Nack, UsageError


def answers(board, count):
    results = []
    for _ in range(count):
        try:
            results.append(bool(board.transfer(0x68, b"\x10", 1)))
        except Nack:
            results.append(False)
    return results


@pytest.mark.parametrize(("timing", "starts"), [({"at": 1.5}, 1.5), ({"after": 1.5}, 2.5), ({"at": 0.2}, 1)])
def test_at_a_time_and_for_a_while(timing, starts):
    board = Board()
    board.sleep(1)
    board[0x68].inject("hot", duration=0.25, **timing)
    seen = {}
    for tick in range(100, 300):
        seen[tick] = board[0x68].faults
        board.sleep(0.01)
    assert [tick for tick in seen if seen[tick] == ["HOT"]] == list(range(int(starts * 100), int(starts * 100) + 25))


def test_on_the_nth_transfer_to_that_chip():
    board = Board("tps65185", "tps60251")
    board[0x68].inject("NACK_ADDRESS", on_transfer=3)
    board.transfer(0x77)
    assert answers(board, 4) == [True, True, False, False]


def test_on_a_write_to_a_register_and_not_a_read_of_it():
    board = Board()
    board[0x68].inject("NACK_ADDRESS", on_write="vcom1")
    board.transfer(0x68, b"\x03", 1)
    board.transfer(0x68, b"\x02\x03")
    assert answers(board, 1) == [True]
    board.transfer(0x68, b"\x02\x03\x10")
    assert answers(board, 1) == [False]


def test_on_a_mode():
    board = Board()
    chip = board[0x68]
    chip.inject("HOT", on_mode="active")
    board.sleep(1)
    assert chip.faults == []
    chip.pins["PWRUP"] = 1
    board.sleep(0.001)
    assert chip.faults == ["HOT"]


def test_clearing_also_cancels_one_that_is_waiting():
    board = Board()
    board[0x68].inject("NACK_ADDRESS", after=1)
    board[0x68].inject("NACK_ADDRESS", on_transfer=2)
    board[0x68].clear("nack_address")
    board.sleep(2)
    assert answers(board, 3) == [True] * 3


def test_the_seed_decides_what_is_corrupted():
    def reads(seed):
        board = Board(seed=seed)
        board[0x68].inject("CORRUPT_READ")
        return [board.transfer(0x68, b"\x10", 1)[0] for _ in range(20)]

    assert reads(1) == reads(1) != reads(2)
    assert {(value ^ 0x65).bit_count() for value in reads(1)} == {1}


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        ({"name": "VN_UF"}, "did you mean VN_UV"),
        ({"name": "TSD", "value": 1}, "takes no value"),
        ({"name": "NACK_BYTE", "value": 0}, "takes 1 to 8192"),
        ({"name": "TSD", "at": 1, "on_transfer": 2}, "not on several"),
        ({"name": "TSD", "on_transfer": 0}, "count from 1"),
        ({"name": "TSD", "duration": -1}, "from 0 to a year"),
        ({"name": "TSD", "on_mode": "ON"}, "SLEEP, STANDBY, ACTIVE"),
    ],
)
def test_bad_injections(arguments, says):
    with pytest.raises(UsageError, match=says):
        Board()[0x68].inject(**arguments)


def test_the_time_of_a_fault_on_a_transfer_starts_with_that_transfer():
    board = Board()
    board[0x68].inject("NACK_ADDRESS", on_transfer=2, duration=0.01)
    assert answers(board, 1) == [True]
    board.sleep(1)
    assert board[0x68].faults == []
    assert answers(board, 2) == [False, False]
    board.sleep(0.01)
    assert answers(board, 1) == [True]


@pytest.mark.parametrize("fault", ["NACK_ADDRESS", "FLAKY_BUS=100", "NACK_BYTE=1"])
def test_once_strikes_one_transfer(fault):
    board = Board()
    name, _, value = fault.partition("=")
    board[0x68].inject(name, value or None, on_transfer=2, once=True)
    assert answers(board, 4) == [True, False, True, True]
    assert board[0x68].faults == []


def test_once_waits_for_a_transfer_that_it_can_strike():
    board = Board()
    board[0x68].inject("NACK_BYTE", 2, once=True)
    assert answers(board, 2) == [True, True]
    with pytest.raises(Nack):
        board.transfer(0x68, b"\x03\x10")
    board.transfer(0x68, b"\x03\x11")
    assert board.transfer(0x68, b"\x03", 1) == b"\x11"


def test_a_stuck_bus_times_out_for_every_address_until_it_is_cleared():
    board = Board("tps65185", "tps60251")
    board[0x68].inject("BUS_STUCK", on_transfer=2)
    assert answers(board, 1) == [True]
    for address in (0x68, 0x77, 0x10):
        with pytest.raises(TimeoutError):
            board.transfer(address, b"\x03\x10")
    board[0x68].clear()
    assert board.transfer(0x68, b"\x03", 1) == b"\x7d"
