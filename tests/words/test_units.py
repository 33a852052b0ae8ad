import pytest

from pmicemu import UsageError
from pmicemu.words import units


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("10ms", "s", 0.01),
        ("10 MS", "s", 0.01),
        ("250µs", "s", 250e-6),
        ("2min", "s", 120),
        ("0.009s", "ms", 9),
        ("−1.85V", "V", -1.85),
        ("-1850 mV", "V", -1.85),
        ("-5", "°C", -5),
        ("31°C", "°C", 31),
        ("1MHz", "Hz", 1e6),
        ("100k", "Hz", 1e5),
        ("0x10", "", 16),
    ],
)
def test_quantities(text, unit, value):
    assert units.quantity(text, unit, "it") == value


@pytest.mark.parametrize(
    "given", ["", "3V", "nan", "inf", "1,500", "1e999", "9" * 5000, float("nan"), None], ids=range(9)
)
def test_what_is_not_a_time(given):
    with pytest.raises(UsageError, match="it takes a number in s"):
        units.quantity(given, "s", "it")


def test_showing():
    shown = [units.show(*pair) for pair in [(0.0018, "s"), (60, "s"), (-0.0, "V"), (0.015, "A"), (562e3, "Ω")]]
    assert shown == ["1.8 ms", "60 s", "0 V", "15 mA", "562 kΩ"]
