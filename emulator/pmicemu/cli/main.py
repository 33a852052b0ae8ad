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

_COMMANDS = {
    "demo": "cli.commands.demo:demo",
    "parts": "cli.commands.parts:parts",
    "boards": "cli.commands.boards:boards",
    "build": "cli.commands.build:build",
    "check": "cli.commands.check:check",
    "run": "cli.commands.run:run",
    "serve": "cli.commands.serve:serve",
    "get": "scenario.verbs.registers:get",
    "set": "scenario.verbs.registers:set_",
    "dump": "scenario.verbs.registers:dump",
    "transfer": "scenario.verbs.transfer:transfer",
    "pin": "scenario.verbs.world:pin",
    "env": "scenario.verbs.world:env",
    "param": "scenario.verbs.world:param",
    "fault": "scenario.verbs.faults:fault",
    "status": "scenario.verbs.status:status",
    "findings": "scenario.verbs.status:findings",
    "shell": "cli.commands.shell:shell",
    "watch": "cli.commands.watch:watch",
    "play": "cli.commands.play:play",
    "sweep": "cli.commands.sweep:sweep",
    "replay": "cli.commands.replay:replay",
    "plot": "cli.commands.plot:plot",
    "hal": "cli.commands.hal:hal",
    "image": "cli.commands.image:image",
    "ft232h": "cli.commands.ft232h:ft232h",
}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if ctx.resilient_parsing and not names.find(cmd_name, _COMMANDS):
            return None
        module, _, attribute = _COMMANDS[names.pick(cmd_name, _COMMANDS, "command")].partition(":")
        command: click.Command = getattr(import_module(f"pmicemu.{module}"), attribute)
        return command


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="pmicemu", message="%(prog)s %(version)s")
def cli() -> None:
    """An emulator of TI's I²C power chips, for e-paper drivers and firmware.

    Start with `pmicemu demo`, then try `pmicemu run -- i2cdump -y 1 0x68`.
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
