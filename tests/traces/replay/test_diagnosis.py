"""Naming what the real chip suffered from, and measuring its times."""

import sys
from contextlib import suppress

import pytest

from pmicemu import Board, chips
from pmicemu.traces.replay import replayer
from tests.support.drivers import Linux, Nook
from tests.support.tools import ROOT, module, pmicemu
from tests.traces.captures.wires import sigrok
from tests.traces.replay.hosts import PMIC, read, refreshes, write

slow = pytest.mark.slow


def named(report):
    """Without values. A fault that looks like a sound chip is named beside what was learned."""
    alike = [cause for learned in report["learned"].values() for cause in learned["or"]]
    return {cause.partition("=")[0] for cause in (*report["causes"], *alike)}


VISIBLE_FAULTS = [fault for fault in chips.model("tps65185").all_faults() if fault.name != "BUS_STUCK"]
"""On a stuck bus, a logic analyser sees no transfer at all."""


@slow
@pytest.mark.parametrize("fault", VISIBLE_FAULTS, ids=lambda fault: fault.name)
def test_the_example_driver_under_each_fault(replay, tmp_path, fault):
    module("gpiod"), module("smbus2")
    options = ["--virtual-time", "--fault", "FLAKY_BUS=50" if fault.name == "FLAKY_BUS" else fault.swept]
    pmicemu("run", *options, "--trace", tmp_path / "a.vcd", "--", sys.executable, ROOT / "examples/panel/driver.py")
    sigrok("-i", tmp_path / "a.vcd", "-I", "vcd:downsample=2", "-o", tmp_path / "a.sr")
    suspects = named(replay(tmp_path / "a.sr"))
    assert fault.name in suspects
    assert len(suspects) <= 4


@slow
def test_a_fault_of_the_other_family(capture, replay):
    board, host = refreshes(Nook, "tps65180")
    board[0x48].inject("VEE_UV")
    assert "VEE_UV" in named(replay(capture(board, host)))


@slow
def test_a_faults_flag_on_the_bus_alone(capture, replay):
    board = Board()
    board[PMIC].inject("VN_UV")

    def host():
        board[PMIC].pins["PWRUP"] = 1
        board.sleep(0.2)
        read(board, 0x07, 2)

    assert replay(capture(board, host, pins=()))["causes"] == ["VN_UV"]


@slow
def test_one_cause_is_reported_once_and_its_end_is_no_difference(capture, replay, monkeypatch):
    monkeypatch.setattr(replayer, "_BATCH", 200)
    board = Board()
    board[PMIC].inject("HOT", at=0.1005, duration=0.1)

    def host():
        while board.now < 0.3:
            read(board, 0x07)
            board.sleep(0.002)

    report = replay(capture(board, host, pins=("WAKEUP", "PWRUP")))
    (difference,) = report["differences"]
    assert (difference["causes"], list(difference["fields"]), round(difference["time"], 2)) == (["HOT"], ["HOT"], 0.1)
    assert len(report["transfers"]) > 140


@slow
def test_a_sequence_that_never_ends_does_not_hold_the_replay_up(capture, replay, monkeypatch):
    monkeypatch.setattr(replayer, "_BATCH", 200)
    monkeypatch.setattr(replayer, "_LARGEST_BATCH", 400)
    board = Board()
    board[PMIC].inject("STUCK_SEQUENCER")

    def host():
        write(board, 0x01, 0x80)
        for _ in range(400):
            board.sleep(0.01)
            read(board, 0x0F)
        write(board, 0x01, 0x40)
        for _ in range(100):
            board.sleep(0.01)
            read(board, 0x0F)

    report = replay(capture(board, host, pins=("WAKEUP", "PWRUP")))
    assert (named(report), len(report["transfers"]), report["complete"]) == ({"STUCK_SEQUENCER"}, 502, True)


def test_a_fault_that_is_given_is_no_difference(capture, replay):
    board, host = refreshes()
    board[PMIC].inject("VDDH_UV")
    assert replay(capture(board, host), "--fault VDDH_UV")["differences"] == []


@slow
def test_a_corner_is_a_cause_where_another_was_given(capture, replay):
    assert "--corner slow" in replay(capture(*refreshes(corner="slow")), "--corner fast")["causes"]


@slow
def test_a_time_outside_the_corners_is_named_and_measured(capture, replay):
    report = replay(capture(*refreshes(params={"conversion_time": "600us"})))
    measured = report["measured"]["conversion_time"]
    assert report["causes"] == ["--param conversion_time=600us"] == [measured["option"]]
    assert 590e-6 < measured["least"] <= 600e-6 <= measured["most"] < 610e-6


@slow
def test_the_wake_time_is_between_the_last_nack_and_the_first_ack(capture, replay):
    board = Board(pins={"WAKEUP": 0}, params={"wake_time": "1.2ms"})

    def host():
        board.sleep(0.01)
        board[PMIC].pins["WAKEUP"] = 1
        while True:
            with suppress(OSError):
                return board.transfer(PMIC)
            board.sleep(50e-6)

    report = replay(capture(board, host))
    assert (
        1.1e-3 < report["measured"]["wake_time"]["least"] <= 1.2e-3 <= report["measured"]["wake_time"]["most"] < 1.3e-3
    )
    assert (report["causes"], report["rules"]) == (["--param wake_time=1.2ms"], {"probe-unanswered": "warning"})


def test_the_measured_options_give_a_model_with_the_real_power_up_time(capture, replay):
    def power_up_time(**params):
        board = Board(params=params)
        board[PMIC].pins["PWRUP"] = 1
        while not board[PMIC].pins["PWR_GOOD"]:
            board.sleep(50e-6)
        return board.now

    measured = replay(capture(*refreshes(params={"ldo_ramp": "2.4ms"})))["measured"]["converter_ramp"]
    assert measured["shared_with"] == ["ldo_ramp", "pump_ramp"]
    fitted = measured["option"].rpartition("=")[2]
    assert power_up_time(converter_ramp=fitted) == pytest.approx(power_up_time(ldo_ramp="2.4ms"), abs=1e-4)


def test_a_register_that_does_not_exist(capture, replay):
    board = Board(params={"missing_register": 0xFF})
    report = replay(capture(board, lambda: read(board, 0x20)))
    assert report["causes"] == ["--param missing_register=255"]


def test_the_hosts_mistakes_are_findings(capture, replay):
    board = Board(pins={"WAKEUP": 0}, scl=1e6)

    def host():
        board.sleep(0.01)
        board[PMIC].pins["WAKEUP"] = 1
        with suppress(OSError):
            read(board, 0x10)
        Linux(board, "tps65185").probe()
        write(board, 0x01, 0x04)

    report = replay(capture(board, host))
    errors = dict.fromkeys(("bus-too-fast", "access-before-wake-time", "vpos-before-vneg"), "error")
    assert (report["rules"], report["differences"]) == (errors, [])
