"""Expectations are those of MicroPython's ESP32 port. The board is a bare TPS65185 unless a test says otherwise."""

import errno
import sys
from array import array

import pytest

from pmicemu import UsageError
from pmicemu.events import Transfer
from tests.support.tools import pmicemu, refusal

PMIC, NOBODY = 0x68, 0x55
WAKEUP, PWRUP, PWR_GOOD = 0, 1, 4


@pytest.mark.parametrize("kind", ["I2C", "SoftI2C"])
def test_transfers(machine, kind):
    i2c = getattr(machine, kind)(scl=machine.Pin(22), sda=machine.Pin(21))
    assert i2c.scan() == [PMIC]
    assert i2c.readfrom_mem(PMIC, 0x10, 1) == b"\x65"
    i2c.writeto_mem(PMIC, 0x03, b"\x9c")
    assert i2c.writevto(PMIC, [b"", b"\x03"]) == 1
    assert i2c.readfrom(PMIC, 1) == b"\x9c"
    i2c.readfrom_mem_into(PMIC, 0x09, word := array("H", [0]))
    assert word.tobytes() == b"\xe4\x55"
    with pytest.raises(OSError) as nack:
        i2c.writeto(NOBODY, b"\0")
    assert nack.value.args[0] == errno.ENODEV
    with pytest.raises(TypeError):
        i2c.writeto_mem(PMIC, 0x03, 5)


def test_only_a_hardware_port_raises_for_a_refused_byte(machine, pmic_board):
    pmic_board[PMIC].inject("NACK_BYTE")
    assert machine.SoftI2C(22, 21).writeto(PMIC, b"\x03\x01\x00") < 3
    pmic_board[PMIC].inject("NACK_BYTE")
    with pytest.raises(OSError, match="ENODEV"):
        machine.I2C(0).writeto(PMIC, b"\x03\x01\x00")


def test_the_bus_runs_at_the_rate_asked_for(machine, pmic_board):
    transfers = []
    pmic_board.subscribe(transfers.append, Transfer)
    machine.I2C(0).writeto(PMIC, b"\0")
    machine.I2C(0, freq=10_000)
    machine.I2C(0).writeto(PMIC, b"\0")
    default, slow = (transfer.time - transfer.start for transfer in transfers)
    assert slow / default == pytest.approx(40)


def test_each_call_takes_the_call_time(machine, pmic_board, pmic_micropython):
    pin = machine.Pin(PWRUP, machine.Pin.OUT)
    pin.off()
    pmic_micropython.call_time = 0.25e-3
    pin()
    assert pmic_board.now == pytest.approx(2.25e-3)


def test_a_handler_runs_during_a_sleep(machine, utime):
    seen = []
    good = machine.Pin(PWR_GOOD, machine.Pin.IN)
    good.irq(lambda pin: seen.append((pin, utime.ticks_ms())), machine.Pin.IRQ_RISING)
    machine.Pin(PWRUP, machine.Pin.OUT, value=1)
    utime.sleep_ms(100)
    machine.Pin(PWRUP).off()
    utime.sleep_ms(300)
    assert (seen, good.value()) == ([(good, pytest.approx(37, abs=5))], 0)


def test_a_handler_waits_while_interrupts_are_off(machine, utime):
    seen = []
    machine.Pin(PWR_GOOD, machine.Pin.IN).irq(seen.append)
    state = machine.disable_irq()
    machine.Pin(PWRUP, machine.Pin.OUT).on()
    utime.sleep_ms(50)
    assert not seen
    machine.enable_irq(state)
    assert len(seen) == 1


def test_pins_that_the_board_lacks(machine):
    with pytest.raises(UsageError, match="no line 13"):
        machine.Pin(13, machine.Pin.OUT)
    with pytest.raises(UsageError, match="pin 4 cannot be an output"):
        machine.Pin(PWR_GOOD, machine.Pin.OUT)


def test_time_rounds_down_and_ticks_wrap(utime, pmic_board):
    utime.sleep(0.0029)
    assert pmic_board.now == pytest.approx(0.002)
    before = utime.ticks_us()
    utime.sleep(1074)
    assert utime.ticks_us() == pytest.approx(1074_002_000 - 2**30, abs=5)
    assert utime.ticks_diff(before, utime.ticks_add(before, -5000)) == 5000
    with pytest.raises(OverflowError):
        utime.ticks_add(0, 2**29)
    with pytest.raises(TypeError):
        utime.sleep_ms(1.5)


def test_a_loop_that_watches_the_clock_ends_soon_after_its_time(utime, pmic_board):
    while utime.ticks_us() < 20_000:
        pass
    assert 0.020 <= pmic_board.now < 0.0204


def test_an_error_in_a_handler_is_printed_and_the_firmware_goes_on(machine, utime, capsys):
    machine.Pin(PWR_GOOD, machine.Pin.IN).irq(lambda pin: machine.I2C(0).readfrom(NOBODY, 1))
    machine.Pin(PWRUP, machine.Pin.OUT).on()
    utime.sleep_ms(100)
    assert capsys.readouterr().out.endswith("OSError: [Errno 19] ENODEV\n")


@pytest.mark.parametrize("wait", ["while not seen: await asyncio.sleep(0.001)", "await flag.wait()"])
def test_a_handler_runs_while_a_task_waits(load, wait):
    driver = load(f"""
        import asyncio, time
        from machine import Pin

        seen, flag = [], asyncio.ThreadSafeFlag()
        Pin({PWR_GOOD}, Pin.IN).irq(lambda pin: (seen.append(pin), flag.set()))

        async def main():
            Pin({PWRUP}, Pin.OUT).on()
            {wait}
            return time.ticks_ms()

        took = asyncio.run(main())
    """)
    assert driver.took == pytest.approx(37, abs=5)


def test_threads_sleep_at_the_same_time(load):
    driver = load("""
        import _thread, time

        woke = []
        def nap(milliseconds):
            time.sleep_ms(milliseconds)
            woke.append(time.ticks_ms())

        _thread.start_new_thread(nap, (30,))
        _thread.start_new_thread(nap, (20,))
        nap(40)
    """)
    assert driver.woke == [20, 30, 40]


def test_a_bare_irq_keeps_the_handler_and_none_removes_it(machine, utime):
    seen = []
    good = machine.Pin(PWR_GOOD, machine.Pin.IN)
    good.irq(seen.append, machine.Pin.IRQ_RISING)
    assert good.irq().trigger() == machine.Pin.IRQ_RISING
    good.irq(trigger=machine.Pin.WAKE_LOW, wake=machine.DEEPSLEEP)
    for _ in range(2):
        machine.Pin(PWRUP, machine.Pin.OUT).on()
        utime.sleep_ms(100)
        machine.Pin(PWRUP).off()
        utime.sleep_ms(300)
        good.irq(None)
    assert seen == [good]


def test_a_held_pin_keeps_its_level(machine, pmic_board):
    pin = machine.Pin(PWRUP, machine.Pin.OUT, value=1, drive=machine.Pin.DRIVE_0, hold=True)
    pin.off()
    machine.mem32[0x3FF4400C] = 1 << PWRUP
    assert pmic_board[PMIC].pins["PWRUP"] == 1
    pin.init(hold=False)
    assert pmic_board[PMIC].pins["PWRUP"] == 0


@pytest.mark.parametrize("base", [0x3FF44000, 0x60004000], ids=["ESP32", "ESP32-S3"])
@pytest.mark.parametrize(
    ("number", "out", "sets", "clears", "levels"),
    [
        pytest.param(26, 0x04, 0x08, 0x0C, 0x3C, marks=pytest.mark.pmic(lines={"PWRUP": 26})),
        pytest.param(33, 0x10, 0x14, 0x18, 0x40, marks=pytest.mark.pmic(lines={"PWRUP": 33})),
    ],
)
def test_the_gpio_registers_reach_the_pins(machine, load, pmic_board, base, number, out, sets, clears, levels):
    poke = load("""
        @micropython.viper
        def poke(address: ptr32, word: int, value: int):
            address[word] = value
    """).poke
    pins, bit = pmic_board[PMIC].pins, 1 << number % 32
    machine.mem32[base + sets] = bit
    assert pins["PWRUP"] == 0, "the pin is not an output yet"
    machine.Pin(number, machine.Pin.OUT)
    assert (pins["PWRUP"], machine.mem32[base + out], machine.mem32[base + levels]) == (1, bit, bit)
    poke(base, clears // 4, ~bit)
    assert pins["PWRUP"] == 1
    poke(base, clears // 4, bit)
    assert (pins["PWRUP"], machine.Pin(number).value()) == (0, 0)
    machine.mem32[base + out] |= bit
    assert pins["PWRUP"] == 1


def test_port_minus_one_is_a_software_port(machine, capsys):
    i2c = machine.I2C(-1, scl=machine.Pin(22), sda=machine.Pin(21))
    assert (type(i2c), i2c.scan()) == (machine.SoftI2C, [PMIC])
    assert "deprecated" in capsys.readouterr().out


def test_a_software_port_never_runs_too_fast(machine, pmic_board):
    machine.SoftI2C(22, 21, freq=1_000_000).writeto(PMIC, b"\0")
    assert not pmic_board.findings
    machine.I2C(0, freq=1_000_000).writeto(PMIC, b"\0")
    assert [finding.rule for finding in pmic_board.findings] == ["bus-too-fast"]


def test_a_software_port_with_a_time_out_of_zero_always_fails(machine):
    with pytest.raises(OSError, match="ETIMEDOUT"):
        machine.SoftI2C(22, 21, timeout=0).writeto(PMIC, b"\0")


@pytest.mark.pmic(lines={"PWRUP": 26})
def test_setting_the_mode_of_sda_takes_it_from_the_port(machine):
    i2c = machine.I2C(0, scl=machine.Pin(22, machine.Pin.OUT), sda=machine.Pin(21))
    assert i2c.scan() == [PMIC]
    machine.Pin(21, machine.Pin.IN, machine.Pin.PULL_UP)
    assert i2c.scan() == []
    machine.I2C(0)
    assert i2c.scan() == [PMIC]


@pytest.mark.parametrize(
    ("source", "error", "named"),
    [
        ("from machine import ADC", ImportError, "ADC"),
        ("import framebuf", ImportError, "framebuf"),
        ("import time; time.monotonic()", AttributeError, "monotonic"),
        ("ptr32(0x3FF48000)[0] = 1", NotImplementedError, "0x3ff48000"),
        ("import machine; machine.mem32[0x3FF44100]", NotImplementedError, "0x3ff44100"),
    ],
)
def test_what_is_not_offered_fails_by_name(load, source, error, named):
    with pytest.raises(error, match=named):
        load(source)


def test_a_driver_can_print_the_error_that_it_caught(load, capsys):
    driver = load("""
        import io, machine, sys
        try:
            machine.I2C(0).writeto(0x55, b"")
        except OSError as error:
            sys.print_exception(error)
            sys.print_exception(error, log := io.StringIO())
    """)
    printed = capsys.readouterr().out
    assert (printed.count('File "'), printed.splitlines()[-1]) == (1, "OSError: [Errno 19] ENODEV")
    assert driver.log.getvalue() == printed


@pytest.mark.parametrize("again", [1, 2])
def test_nothing_outlives_a_test(request, again):
    assert not {"machine", "utime", "a_driver"} & set(sys.modules)
    assert not hasattr(sys, "print_exception")
    assert not hasattr(request.getfixturevalue("machine"), "ADC")
    sys.modules["machine"].ADC = request.getfixturevalue("load")("")


SCRIPT = """
from machine import I2C, Pin
from helper import REVID
import time

up = []
Pin(4, Pin.IN, Pin.PULL_UP).irq(up.append, Pin.IRQ_RISING)
Pin(1, Pin.OUT).on()
print(time.ticks_ms(), I2C(0, freq=100_000).readfrom_mem(0x68, REVID, 1))
while not up:
    pass
print(up, up[0].value(), 30 < time.ticks_ms() < 45)
I2C(0).writeto(0x55, b"")
"""


@pytest.mark.parametrize(("options", "milliseconds"), [([], 3), (["--call-time", "0"], 0)])
def test_a_script_under_run(tmp_path, options, milliseconds):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/helper.py").write_text("REVID = const(0x10)")
    (tmp_path / "main.py").write_text(SCRIPT, encoding="utf-8-sig", newline="\r\n")
    command = [sys.executable, "-m", "pmicemu.micropython", tmp_path / "main.py"]
    result = pmicemu("run", "--virtual-time", *options, "--", *command)
    assert (result.returncode, result.stdout) == (1, f"{milliseconds} b'e'\n[Pin(4)] 1 True\n"), result.stderr
    assert (result.stderr.count('File "'), "OSError: [Errno 19] ENODEV" in result.stderr) == (1, True)


@pytest.mark.parametrize(
    ("script", "reason"), [([], "usage:"), (["absent.py"], "No such file"), ([__file__], "a board")]
)
def test_a_script_that_cannot_run(capsys, monkeypatch, script, reason):
    from pmicemu.micropython import main

    monkeypatch.delenv("PMICEMU_I2C", raising=False)
    with pytest.raises(SystemExit, match="2"):
        main(script)
    (line,) = capsys.readouterr().err.splitlines()
    assert reason in line


def test_a_script_in_utf_16_is_refused_by_name(tmp_path):
    (tmp_path / "main.py").write_text("print(1)", encoding="utf-16")
    result = pmicemu("run", "--", sys.executable, "-m", "pmicemu.micropython", tmp_path / "main.py")
    assert "main.py: is not UTF-8" in refusal(result)
