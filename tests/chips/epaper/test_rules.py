"""Every rule is tripped once and nearly tripped once, and cites the place where TI states it."""

import pytest

from tests.chips.epaper import driver_mistakes  # noqa: F401  (adds its cases)
from tests.chips.epaper.bench import ALL_PARTS, ENABLE, INT1, ONE_OF_EACH, Bench
from tests.chips.epaper.rule_cases import CASES

ASSUMED = (
    "rails-left-up access-while-starting setting-lost-in-reset vcom-set-after-live sequence-written-while-running "
    "power-up-during-prog prog-cut-short pulse-under-deglitch logic-off-under-live-rails"
)
STANDBY_TIME = "; how long STANDBY reads 1 is assumed"
CYCLES = "Electrical Characteristics, VCOM Driver"
# For SLVSAQ8B, which has headings but no section numbers, then SLVSAQ8G and SLVSB04A.
TPS65185_SECTIONS = {
    ("I2C Bus Operation", "8.5.1", "8.5.1"): "bus-too-fast pointer-only-writes",
    ("Register Address Map", "8.6", "8.6"): "missing-register-read missing-register-write read-only-write",
    ("Voltage Adjustment Register", "8.6.3", "8.6.3"): "reserved-value",
    ("Modes of Operation", "8.4.1", "8.4.1"): "access-while-asleep setting-lost-in-sleep",
    ("Figure 24", "SLVSAQ8B, Figure 24", "7.6, Figure 2"): "access-before-wake-time",
    ("Wake-Up and Power Up Sequencing", "8.3.1", "8.3.1"): "probe-unanswered",
    ("Panel Temperature Monitoring", "8.3.11", "8.3.10"): "temperature-before-conversion",
    ("NTC Bias Circuit", "8.3.11.1", "8.3.10.1"): "temperature-during-conversion",
    ("Dependencies Between Rails", "8.3.2", "8.3.2"): "vpos-before-vneg",
    ("Fault Handling and Recovery", "8.3.8", "8.3.7"): (
        "restart-with-fault-unread restart-during-fault power-up-needs-edge"
    ),
    ("Enable (ENABLE)" + STANDBY_TIME, "8.6.2" + STANDBY_TIME, "8.6.2" + STANDBY_TIME): "active-with-standby",
    ("Kick-Back Voltage Measurement", "8.3.7.1", "8.3.6.1"): "kickback-without-hiz kickback-without-rails",
    (CYCLES, f"SLVSAQ8B, {CYCLES}", "assumed from the TPS65185's limit"): "prog-unchanged prog-past-limit",
    ("Electrical Characteristics", "SLVSAQ8B, Electrical Characteristics", "7.5"): "left-awake",
    ("Interrupt Pin", "8.3.10", "8.3.9"): "interrupt-storm",
    ("Recommended Operating Conditions", "Features", "7.3"): "outside-rating",
    ("assumed",) * 3: "conv-end-before-conversion",
}
# For the TPS65180, then the TPS65181.
TPS6518X_SECTIONS = {
    ("10.1.19", "10.1.19"): "bus-too-fast pointer-only-writes",
    ("9.5", "9.5"): "missing-register-read missing-register-write read-only-write reserved-value",
    ("9.3.1", "9.3.1"): "access-while-asleep probe-unanswered setting-lost-in-sleep",
    ("10.1.1, Figure 5; the 1.8 ms is assumed",) * 2: "access-before-wake-time",
    ("10.1.14", "10.1.15"): "temperature-before-conversion temperature-during-conversion",
    ("10.1.1", "10.1.1"): "vpos-before-vneg",
    ("10.1.8", "10.1.9"): "restart-with-fault-unread restart-during-fault power-up-needs-edge",
    ("9.5.2", "9.5.2"): "rail-not-enabled",
    ("9.5.2" + STANDBY_TIME,) * 2: "active-with-standby",
    ("10.1.14", "10.1.14"): "conv-end-before-conversion",
    ("10.1.11", "10.1.11"): "interrupt-storm",
    ("8.3, 8.5 and 10.1.5",) * 2: "outside-rating",
    ("9.5.4", "9.5.4"): "vcom-adjust-ignored",
    ("8.5", "8.5"): "short-wakeup-pulse left-awake",
    ("9.5.3", "9.5.3"): "vpos-set-moved",
    ("9.5.5", "9.5.5"): "vcom-out-of-range",
    (None, "9.4.1"): "read-with-fixed-pointer",
}
DOCUMENTS = {
    "tps65185": ("SLVSAQ8B", TPS65185_SECTIONS, 0),
    "tps651851": ("SLVSAQ8G", TPS65185_SECTIONS, 1),
    "tps65186": ("SLVSB04A", TPS65185_SECTIONS, 2),
    "tps65180": ("SLVSA76G", TPS6518X_SECTIONS, 0),
    "tps65181": ("SLVSA76G", TPS6518X_SECTIONS, 1),
}


def citation(part, rule):
    document, table, column = DOCUMENTS[part.removesuffix("b")]
    if rule in ASSUMED.split():
        return "assumed"
    place = next(sections[column] for sections, rules in table.items() if rule in rules.split())
    return place if place.startswith(("assumed", "SLV")) else f"{document}, {place}"


@pytest.mark.parametrize(("part", "rule", "severity", "subject", "host"), CASES)
def test_a_trip_gives_that_finding_alone_and_a_near_miss_gives_none(part, rule, severity, subject, host):
    guilty, innocent = Bench(part), Bench(part)
    host(guilty, True)
    host(innocent, False)
    assert innocent.rules == []
    (finding,) = guilty.board.findings
    assert (finding.rule, finding.severity, finding.source) == (rule, severity, citation(part, rule))
    assert subject in finding.message


@pytest.mark.parametrize("part", ALL_PARTS)
def test_no_rule_lacks_a_case(part):
    rules = {(rule.name, rule.severity) for rule in Bench(part).chip.all_rules()}
    assert rules == {case[1:3] for case in CASES if case[0] == part}


@pytest.mark.parametrize("part", ONE_OF_EACH)
def test_repeats_are_counted_and_a_rule_can_be_silenced(part):
    bench = Bench(part)
    for _ in range(3):
        bench.write(0x40, 0x00)
    assert [(finding.rule, finding.repeats) for finding in bench.board.findings] == [("missing-register-write", 2)]
    bench.board.silence("missing-register-write")
    assert bench.rules == []


@pytest.mark.parametrize(("part", "pin"), [("tps65185", "PWRUP"), ("tps65180", "PWR0")])
@pytest.mark.parametrize("corner", ["typical", "slow"])
def test_waking_into_a_fault_is_an_error_only_once_the_host_could_have_read_it(part, pin, corner):
    bench = Bench(part, pins={"WAKEUP": 0, pin: 1}, env={"vin": 2.8}, corner=corner)
    bench.sleep_and_wake()
    bench.wait(1)
    assert bench.rules == ["restart-during-fault"]
    assert bench.power_up().errors == ["restart-with-fault-unread"]


@pytest.mark.parametrize("part", ONE_OF_EACH)
def test_setting_standby_while_active_still_reads_1_is_no_conflict(part):
    bench = Bench(part)
    bench.write(ENABLE, 0x9F)
    bench.write(ENABLE, bench.read(ENABLE) | 0x40)
    bench.wait(200)
    assert (bench.live, bench.rules) == (set(), [])


def test_a_tps6518x_sequence_with_vpos_enabled_and_vneg_not():
    bench = Bench("tps65180")
    bench.write(ENABLE, 0x1E)
    assert bench.rules == []
    bench.write(ENABLE, 0x9E)
    bench.wait(50)
    assert (bench.errors, bench.status()) == (["vpos-before-vneg"], 0)


def test_reading_int1_does_not_count_as_reading_a_fault_in_int2():
    bench = Bench("tps65185").power_up()
    bench.inject("VB_UV", duration=1e-3)
    bench.wait(300)
    bench.read(INT1)
    assert bench.power_up().errors == ["restart-with-fault-unread"]
