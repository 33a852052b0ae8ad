"""More cases for test_rules.py: the warnings for what shipping drivers get wrong."""

from tests.chips.epaper.bench import (
    ENABLE,
    INT1,
    INT_EN1,
    PG,
    REVID,
    TMST_VALUE,
    TPS6518X_FAMILY,
    TPS65185_FAMILY,
    VCOM1,
    VCOM2,
    VCOM_ADJUST,
    VN_ADJUST,
    VP_ADJUST,
)
from tests.chips.epaper.rule_cases import case, go_to_sleep


def power_pin(bench):
    return "PWRUP" if "PWRUP" in bench.pins else "PWR0"


@case("pointer-only-writes", "warning")
def a_byte_at_a_time(bench, trip):
    for byte in (9, 0x1B, 0, 0x1B, 0) if trip else (0, 0, 0, 9):
        bench.write(byte)


@case("pointer-only-writes", "warning")
def a_stop_between_the_pointer_and_the_read(bench, trip):
    for register in (ENABLE, PG, REVID):
        bench.write(register)
        bench.board.transfer(bench.chip.address, read=int(not trip))


@case("access-before-wake-time", "warning")
def answered_with_a_short_wake_time(bench, trip):
    bench.chip.params["wake_time"] = "1 ms"
    go_to_sleep(bench)
    bench.pins["WAKEUP"] = 1
    bench.wait(1.7 if trip else 1.8)
    assert bench.answers()


@case("access-while-starting", "warning")
def refused_with_a_long_wake_time(bench, trip):
    bench.chip.params["wake_time"] = "5 ms"
    go_to_sleep(bench)
    bench.pins["WAKEUP"] = 1
    bench.wait(2 if trip else 5)
    assert bench.answers() != trip


@case("conv-end-before-conversion", "warning")
def trust_conv_end(bench, trip):
    bench.chip.params["conversion_delay"] = "250 µs"
    bench.write(bench.thermistor_control, 0x80)
    while bench.read(bench.thermistor_control) & (0x20 if trip else 0xA0) != 0x20:
        pass
    bench.read(TMST_VALUE)


@case("setting-lost-in-reset", "warning", subject="SEQ1")
def lost_in_a_brown_out(bench, trip):
    bench.write(0x0A, 0x11)
    bench.inject("BROWN_OUT")
    bench.wait(5)
    bench.write(0x0B if trip else 0x0A, 0x11)
    bench.power_up()


@case("left-awake", "warning")
def leave_it_awake(bench, trip):
    bench.sleep_and_wake()
    bench.pins["WAKEUP"] = int(trip)
    bench.board.finish()


@case("vcom-set-after-live", "warning", subject="-1.25 V")
def late_vcom(bench, trip):
    new = bench.chip.part in TPS65185_FAMILY
    if not new:
        bench.write(VN_ADJUST, 0xA3)
    bench.pins["VCOM_CTRL"] = int(trip)
    bench.power_up().write(VCOM1 if new else VCOM_ADJUST, 0xA0)
    bench.pins["VCOM_CTRL"] = 1
    bench.wait(1)
    bench.write(VCOM1 if new else VCOM_ADJUST, 0xA1)


@case("vcom-set-after-live", "warning", TPS65185_FAMILY)
def calibrate(bench, trip):
    bench.pins["VCOM_CTRL"] = 1
    bench.power_up().write(VCOM2, 0x00 if trip else 0xA0)
    bench.wait(2)
    bench.write(VCOM2, 0x01 if trip else 0x00)


@case("sequence-written-while-running", "warning", subject="SEQ0")
def late_order(bench, trip):
    bench.write(ENABLE, 0x9F)
    bench.write(0x09, 0xE1 if trip else 0xE4)


@case("sequence-written-while-running", "warning", TPS65185_FAMILY, "DWNSEQ0")
def late_order_for_the_power_down(bench, trip):
    bench.power_up().write(ENABLE, 0x40)
    bench.write(0x0B if trip else 0x09, 0xE1)


@case("sequence-written-while-running", "warning", TPS65185_FAMILY, "UPSEQ0")
def racing_the_deglitch(bench, trip):
    bench.pins["PWRUP"] = 1
    bench.write(0x09 if trip else 0x0B, 0xE1)


def after_a_fault(bench):
    bench.pins[power_pin(bench)] = 1
    bench.wait(100)
    bench.inject("TSD", duration=1e-3)
    bench.wait(300)
    bench.status()


@case("power-up-needs-edge", "warning", subject="PWR")
def set_the_pin_high_again(bench, trip):
    after_a_fault(bench)
    bench.pins[power_pin(bench)] = int(trip)
    bench.wait(1)
    bench.pins[power_pin(bench)] = 1


@case("power-up-needs-edge", "warning")
def poll_for_the_rails(bench, trip):
    after_a_fault(bench)
    for _ in range(3):
        bench.block(0x00, 17)
    for _ in range(3 if trip else 2):
        bench.read(PG)


@case("power-up-needs-edge", "warning")
def leave_the_pin_high(bench, trip):
    after_a_fault(bench)
    bench.pins[power_pin(bench)] = int(trip)
    bench.board.finish()


@case("interrupt-storm", "warning", subject="HOT")
def serve_a_lasting_flag(bench, trip):
    bench.write(INT_EN1, 0x20 if trip else 0x00)
    bench.inject("HOT")
    for _ in range(100):
        bench.read(INT1)
        bench.wait(2.5)


@case("interrupt-storm", "warning", TPS65185_FAMILY[:1])
def look_at_a_lasting_flag_now_and_then(bench, trip):
    bench.inject("HOT")
    for _ in range(110):
        bench.read(INT1)
        bench.wait(9 if trip else 11)


@case("power-up-during-prog", "warning", TPS65185_FAMILY)
def active_during_prog(bench, trip):
    bench.write(VCOM1, 0x50, 0x40)
    bench.wait(7 if trip else 8)
    bench.write(ENABLE, 0x80)


@case("prog-cut-short", "warning", TPS65185_FAMILY)
def sleep_during_prog(bench, trip):
    bench.write(VCOM1, 0x50, 0x40)
    bench.wait(2 if trip else 20)
    bench.pins["WAKEUP"] = 0
    bench.wait(200)


@case("pulse-under-deglitch", "warning", subject="WAKEUP")
def wake_for_an_instant(bench, trip):
    bench.chip.params["wakeup_deglitch"] = 100e-6  # the TPS65180 has none unless it is given
    bench.pins["WAKEUP"] = 0
    bench.wait(300)
    bench.pins["WAKEUP"] = 1
    bench.wait(0.001 if trip else 300)
    bench.pins["WAKEUP"] = 0
    bench.wait(300)


@case("logic-off-under-live-rails", "warning", subject="V3P3")
def logic_supply_off_first(bench, trip):
    bench.power_up()
    bench.write(ENABLE, 0x1F if trip else 0x3F)
    bench.wait(1)
    bench.power_down()


@case("vcom-adjust-ignored", "warning", TPS6518X_FAMILY)
def value_without_the_selection(bench, trip):
    bench.write(VN_ADJUST, 0x23)
    bench.write(VCOM_ADJUST, 0xA0)
    bench.write(VN_ADJUST, 0x23 if trip else 0xA3)


@case("outside-rating", "warning", subject="VIN")
def high_vin(bench, trip):
    bench.env["vin"] = 6.01 if trip else 6


@case("outside-rating", "warning", subject="VIN")
def low_vin_that_uvlo_lets_pass(bench, trip):
    bench.env["vin"] = 3
    bench.env["vin"] = 2.95 if trip else 2.8


@case("outside-rating", "warning", TPS6518X_FAMILY, "VCOM_XADJ")
def large_xadj(bench, trip):
    bench.write(VN_ADJUST, 0x23)
    bench.env["vcom_xadj"] = -2.6 if trip else -2.5


@case("outside-rating", "warning", TPS6518X_FAMILY, "VCOM_XADJ")
def grounded_xadj(bench, trip):
    bench.env["vcom_xadj"] = 0
    bench.write(VN_ADJUST, 0x23 if trip else 0xA3)
    bench.power_up()


@case("outside-rating", "warning", TPS6518X_FAMILY, "VDDH")
def high_vddh(bench, trip):
    bench.write(VP_ADJUST, 0x03 if trip else 0x23)


@case("outside-rating", "warning", TPS6518X_FAMILY, "VEE")
def large_vee(bench, trip):
    bench.write(VN_ADJUST, 0xC3 if trip else 0xB3)
