import click
import pytest

from pmicemu import __version__
from pmicemu.cli.main import cli as group
from pmicemu.scenario.board_options import BoardOptions
from tests.support.tools import pmicemu, refusal


def test_version(cli):
    assert cli("--version").stdout == f"pmicemu {__version__}\n"


def every_command(parent=group, path=()):
    context = click.Context(parent)
    for name in parent.list_commands(context):
        command = parent.get_command(context, name)
        yield pytest.param((*path, name), command, id=" ".join((*path, name)))
        if isinstance(command, click.Group):
            yield from every_command(command, (*path, name))


@pytest.mark.parametrize(("path", "command"), list(every_command()))
def test_every_command_has_an_example_and_says_what_each_option_does(cli, path, command):
    text = cli([*path, "--help"]).stdout
    assert text.startswith(f"Usage: pmicemu {' '.join(path)}")
    assert f"pmicemu {' '.join(path)}" in text.partition("Example")[2]
    assert "...\n" not in text.partition("Commands:")[2]
    assert [option.name for option in command.params if isinstance(option, click.Option) and not option.help] == []


def test_the_first_screen_has_each_command_on_one_line_with_build_and_check_first():
    listed = pmicemu("--help", env={"COLUMNS": 80}).stdout.partition("Test a driver:\n")[2]
    names = [line.split()[0] for line in listed.splitlines() if line.startswith("  ")]
    assert names == group.list_commands(None)
    assert (names[:2], "..." in listed) == (["build", "check"], False)


def test_one_of_our_options_after_the_command_gets_a_note():
    assert "--virtual-time comes after the command" in pmicemu("run", "true", "--virtual-time").stderr
    assert pmicemu("run", "--virtual-time", "true", "--all").stderr == ""


@pytest.mark.parametrize(
    ("line", "says"),
    [
        ("rnu", "did you mean run"),
        ("run", "Missing argument"),
        ("run -d tps65158 true", "did you mean tps6518"),
        ("run -d tps65185@0x80 true", "0x08 to 0x77"),
        ("run -d tps65185@sixty true", "'sixty'"),
        ("run -d tps65186 -d tps65181 true", "both at 0x48"),
        ("run -d tps65185@68 true", "in hex, as in tps65185@0x68"),
        ("run --fault TSD after 1s -- true", "needs quotes"),
        ("run --stirct true", "--strict"),
        ("run --bus -1 true", "0<=x"),
        ("run --pin WAKEUP true", "NAME=VALUE"),
        ("run --corner hot true", "fast, typical, slow"),
        ("run --scl 9GHz true", "takes a number in Hz"),
        ("run --silence nothing true", "choose from"),
        ("run --connect -d tps65186 true", "give it to `pmicemu serve`"),
        ("run --connect true", "start one with `pmicemu serve`"),
        ("get PG", "start one with `pmicemu serve`"),
        ("watch", "start one with `pmicemu serve`"),
    ],
)
def test_a_mistake_gets_one_clear_line(line, says):
    result = pmicemu(*line.split())
    assert (says in refusal(result), result.returncode) == (True, 2), result.stderr


@pytest.mark.parametrize("number", ["25", "GPIO25", "io25", "GPIO_NUM_25"])
def test_a_line_may_be_named_as_a_schematic_or_the_firmware_names_it(number):
    assert BoardOptions(line=[f"WAKEUP={number}"]).build().lines[25].name == "WAKEUP"


def test_the_demo_is_one_screen_and_ends_on_a_bug():
    lines = pmicemu("demo").stdout.splitlines()
    assert len(lines) <= 23
    assert max(map(len, lines)) <= 80
    assert "   7  while not pwr_good.value():" in lines
    assert [line for line in lines[-5:] if "driver.py:7" in line or "driver.py:8" in line]
    assert lines[-1].endswith("1 bug.")


def test_the_long_demo(cli):
    text = cli("demo --long").stdout
    one_host, two_hosts = text.split("Two hosts")
    story = [
        "REVID=0x65",
        "(23 °C)",
        "VCOM1=0xb9",
        "PG=0xfa",
        "(UVLO)",
        "PG=0xfa",
        "(STANDBY)",
        "mode SLEEP",
        "-1.85 V",
    ]
    for moment in story:
        assert moment in one_host
        one_host = one_host.split(moment, 1)[1]
    readings = [line.split("(")[1][:2] for line in two_hosts.splitlines() if "read  TMST_VALUE" in line]
    assert readings == ["23", "26", "26", "31", "31", "29"]
    assert (two_hosts.count("PWR_GOOD = 1"), text.count("no findings")) == (3, 2)


def test_the_demo_on_an_ascii_terminal():
    result = pmicemu("demo", "--long", env={"PYTHONIOENCODING": "ascii"})
    assert (result.returncode, "####" in result.stdout) == (0, True)


def test_a_ctrl_c_while_it_loads_prints_no_traceback(tmp_path):
    (tmp_path / "click.py").write_text("raise KeyboardInterrupt")
    result = pmicemu("parts", env={"PYTHONPATH": tmp_path})
    assert (result.returncode, result.stderr) == (130, "")


def test_a_misspelt_option_gets_the_nearest_and_the_rest(cli):
    line = cli("run --strcit -- true").stderr
    assert ("--strict" in line, "(the options are --" in line, "?;" in line) == (True, True, False)
