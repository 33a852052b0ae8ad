"""Measurements of the library alone."""

from pmicemu import Board
from tools.bench.measure import ADDRESS, ALL_GOOD, PG, Row, best_in_turns, powered_up, timed

_READS, _ROUNDS = 5_000, 200


class _BareTarget:
    """The least that could answer a register read."""

    def __init__(self) -> None:
        self.registers = {PG: ALL_GOOD}
        self.pointer = 0
        self.expect_pointer = False

    def start(self, address: int, read: bool) -> bool:
        self.expect_pointer = not read
        return address == ADDRESS

    def write(self, byte: int) -> bool:
        if self.expect_pointer:
            self.pointer, self.expect_pointer = byte, False
        else:
            self.registers[self.pointer] = byte
        return True

    def read(self) -> int:
        self.pointer += 1
        return self.registers[self.pointer - 1]

    def stop(self) -> None:
        self.expect_pointer = False


def transfer() -> Row:
    board, bare, pointer = powered_up(), _BareTarget(), bytes([PG])

    def read_board() -> None:
        for _ in range(_READS):
            board.transfer(ADDRESS, pointer, 1)

    def read_bare() -> None:
        for _ in range(_READS):
            bare.start(ADDRESS, False)
            bare.write(PG)
            bare.start(ADDRESS, True)
            bare.read()
            bare.stop()

    ours, baseline = best_in_turns(_ROUNDS, timed(read_board), timed(read_bare))
    rates = f"{_READS / ours:,.0f}/s", f"{_READS / baseline:,.0f}/s, a bare object"
    # docs/performance.md says why the target is no higher.
    return Row("board.transfer", *rates, f"1/{ours / baseline:.1f}", "at least 1/12", ours / baseline <= 12)


def smbus() -> Row:
    board, pointer = powered_up(), bytes([PG])
    bus = board.smbus()

    def read_smbus() -> None:
        for _ in range(_READS):
            bus.read_byte_data(ADDRESS, PG)

    def read_board() -> None:
        for _ in range(_READS):
            board.transfer(ADDRESS, pointer, 1)

    ours, baseline = best_in_turns(_ROUNDS, timed(read_smbus), timed(read_board))
    rates = f"{_READS / ours:,.0f}/s", f"{_READS / baseline:,.0f}/s, board.transfer"
    return Row("board.smbus()", *rates, f"{ours / baseline:.2f}× the time", "at most 2×", ours <= 2 * baseline)


def a_day() -> Row:
    day = 24 * 3600
    (seconds,) = best_in_turns(3, timed(lambda: Board("tps65181").sleep(day)))
    speed = f"{day / seconds:,.0f}× real time"
    return Row("24 hours of a TPS65181", f"{seconds:.2f} s", "24 h", speed, "under 1 s", seconds < 1)


def ft232h() -> Row:
    from tools.ft232h_region import cost_per_byte

    round_trips, stretch = cost_per_byte()
    return Row(
        "FT232H target, in simulation",
        f"{round_trips:.2f} round trips a byte",
        "",
        f"{stretch * 1e6:.0f} µs stretch a byte",
        "",
        None,
    )
