"""pmicemu parts"""

import re

import pytest
from click.testing import CliRunner

from pmicemu import chips
from pmicemu.cli.main import cli
from tests.support.tools import pmicemu, refusal


def described(*arguments):
    """Each line as a list of its cells."""
    result = CliRunner().invoke(cli, ["parts", *arguments], catch_exceptions=False, env={"COLUMNS": "300"})
    assert result.exit_code == 0
    return [re.split(r"\s{2,}", line.strip()) for line in result.stdout.splitlines()]


@pytest.mark.parametrize(
    ("part", "address", "document"),
    [
        ("tps65180", "0x48", "SLVSA76G"),
        ("tps65180b", "0x48", "SLVSA76G"),
        ("tps65181", "0x48", "SLVSA76G"),
        ("tps65181b", "0x48", "SLVSA76G"),
        ("tps65185", "0x68", "SLVSAQ8B"),
        ("tps651851", "0x68", "SLVSAQ8G"),
        ("tps65186", "0x48", "SLVSB04A"),
        ("tps60251", "0x77", "SLVS767C"),
        ("tpd12s015a", "0x50", "SLLSE74C"),
    ],
)
def test_each_part_has_its_address_and_document(part, address, document):
    assert [part, address] in [row[:2] for row in described()]
    assert described(part)[0] == [f"{part} at {address} ({document})"]


@pytest.mark.parametrize(("part", "map_titles"), [("TPS60251", ["Registers", "Fields"]), ("tpd12s015a", [])])
def test_the_register_map_comes_first_if_there_is_one(part, map_titles):
    titles = [row[0] for row in described(part)[3:] if len(row) == 1 and row[0]]
    assert titles == [*map_titles, "Pins", "Outputs", "Environment", "Parameters", "Faults", "Rules"]


@pytest.mark.parametrize(
    ("part", "cells"),
    [
        ("tps65185", ["VCOM1", "0x03", "0x7d"]),
        ("tps65186", ["REVID", "0x10", "0x66"]),
        ("tps65181b", ["REVID.REVID", "0x10[7:0]", "read-only", "0x71"]),
        ("tps65185", ["VCOM", "0x04[0] 0x03[7:0]", "rw, image", "-1.25 V", "-5.11 V to 0 V"]),
        ("tps65185", ["VADJ.VSET", "0x02[2:0]", "rw, image", "15 V", "3=15 V, 4=14.75 V, 5=14.5 V, 6=14.25 V"]),
        ("tps65185", ["INT2.EOC", "0x08[0]", "clear on read", "0"]),
        ("tps65185", ["ENABLE.ACTIVE", "0x01[7]", "self-clearing", "0"]),
        ("tps60251", ["ENA", "in", "1"]),
        ("tps60251", ["DM5", "A"]),
        ("tps60251", ["r_is", "562 kΩ"]),
        ("tpd12s015a", ["startup_time", "300 µs"]),
        ("tps60251", ["led-current-over-total", "error"]),
    ],
)
def test_a_row_agrees_with_the_datasheet(part, cells):
    assert cells in [row[: len(cells)] for row in described(part)]


@pytest.mark.parametrize(
    ("name", "ending"),
    [
        ("tsd_threshold", "SLLSE74C, DC-DC Converter"),
        ("vcca_threshold", "assumed"),
        ("bus-too-fast", "SLLSE74C, Switching Characteristics"),
        ("NACK_BYTE", "Takes 1 to 8192; 2 by default."),
        ("BROWN_OUT", "Lasts 1 ms by default."),
    ],
)
def test_sources_and_the_terms_of_a_fault_are_given(name, ending):
    (row,) = [row for row in described("tpd12s015a") if row[0] == name]
    assert row[-1] == ending or row[-1].endswith(f". {ending}")


@pytest.mark.parametrize("part", [part for parts in chips.families().values() for part in parts])
def test_nothing_that_a_model_declares_is_left_out(part):
    model = chips.model(part)
    named = [*model.REGISTERS, *model.PINS, *model.ENV, *model.all_params(), *model.all_faults(), *model.all_rules()]
    rows = {row[0]: row for row in described(part)}
    assert {*(thing.name for thing in named), *model.OUTPUTS} <= set(rows)
    for register in model.REGISTERS:
        if port := rows.get(f"{register.name}.*"):
            assert port[-1] == f"A bit each for {register.fields[0].name} down to {register.fields[7].name}"
        else:
            assert {field.path for field in register.fields} <= set(rows)


def test_an_unknown_part_is_refused_with_the_choices():
    assert "(did you mean tps60251?); choose from tps65180" in refusal(pmicemu("parts", "tps6025"))


@pytest.mark.parametrize("part", ["", *chips.parts()])
def test_it_fits_a_terminal(part):
    assert max(map(len, pmicemu("parts", *part.split(), env={"COLUMNS": 80}).stdout.splitlines())) <= 80
