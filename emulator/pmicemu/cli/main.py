"""The `pmicemu` command. Each subcommand is imported only when it is used, so that `get` starts fast."""

import io
import os
import sys
from importlib import import_module
from typing import NoReturn

import click

from pmicemu import __version__
from pmicemu.words import names
from pmicemu.words.errors import UsageError
from pmicemu.words.terminal import one_line, warn

_GROUPS = {
    "Test a driver": {
        "build": "cli.commands.build:build",
        "check": "cli.commands.check:check",
        "run": "cli.commands.run:run",
        "demo": "cli.commands.demo:demo",
        "sweep": "cli.commands.sweep:sweep",
        "hal": "cli.commands.hal:hal",
    },
    "Look things up": {
        "parts": "cli.commands.parts:parts",
        "boards": "cli.commands.boards:boards",
    },
    "Work with a real board": {
        "serve": "cli.commands.serve:serve",
        "replay": "cli.commands.replay:replay",
        "ft232h": "cli.commands.ft232h:ft232h",
    },
    "Inspect or change a board that `serve` runs": {
        "status": "scenario.verbs.status:status",
        "get": "scenario.verbs.registers:get",
        "set": "scenario.verbs.registers:set_",
        "dump": "scenario.verbs.registers:dump",
        "pin": "scenario.verbs.world:pin",
        "env": "scenario.verbs.world:env",
        "param": "scenario.verbs.world:param",
        "fault": "scenario.verbs.faults:fault",
        "findings": "scenario.verbs.status:findings",
        "transfer": "scenario.verbs.transfer:transfer",
        "shell": "cli.commands.shell:shell",
        "watch": "cli.commands.watch:watch",
    },
    "Work with files": {
        "play": "cli.commands.play:play",
        "plot": "cli.commands.plot:plot",
        "image": "cli.commands.image:image",
    },
}
_COMMANDS = {name: place for group in _GROUPS.values() for name, place in group.items()}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if ctx.resilient_parsing and not names.find(cmd_name, _COMMANDS):
            return None
        module, _, attribute = _COMMANDS[names.pick(cmd_name, _COMMANDS, "command")].partition(":")
        command: click.Command = getattr(import_module(f"pmicemu.{module}"), attribute)
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, group in _GROUPS.items():
            commands = {name: self.get_command(ctx, name) or self for name in group}
            with formatter.section(title):
                formatter.write_dl([(name.ljust(8), one.get_short_help_str(200)) for name, one in commands.items()])


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="pmicemu", message="%(prog)s %(version)s")
def cli() -> None:
    """An emulator of TI's I²C power chips, for e-paper drivers and firmware.

    To see what it does, run `pmicemu demo`. To find the bugs in your firmware:

    \b
      pmicemu build MySketch -o firmware
      pmicemu check --board epdiy-v7 -- ./firmware
    """


def main() -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # ° and µ, on a terminal that has neither
    try:
        status = cli.main(prog_name="pmicemu", standalone_mode=False)
        sys.stdout.flush()
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        status = 2
    except (click.Abort, KeyboardInterrupt):
        status = 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 141
    except (click.ClickException, UsageError, OSError) as error:
        warn(one_line(error))
        status = getattr(error, "exit_code", 2 if isinstance(error, UsageError) else 1)
    sys.exit(status)
