"""status and findings."""

from typing import TYPE_CHECKING

import click

from pmicemu.core import describe
from pmicemu.scenario.verbs import Action, Answer, Verb
from pmicemu.traces.records import to_record
from pmicemu.words import units
from pmicemu.words.terminal import bold, by_severity, table

if TYPE_CHECKING:
    from pmicemu.attach.any_board import AnyBoard


@click.command(cls=Verb)
def status(board: "AnyBoard") -> Action:
    """Show each chip's mode, pins, outputs, supply current and faults.

    \b
    Example:
      pmicemu status --json
    """

    def act() -> Answer:
        snapshot = board.status()
        lines = []
        for state in snapshot["chips"]:
            chip = board[state["name"]]
            unit = {**chip.model.OUTPUTS, **{setting.name: setting.unit for setting in chip.model.ENV}}
            pins = {label: state["pins"][name] for name, label in chip.pins.shown.items()}
            # An e-paper part has ten loads and capacitors, and most boards leave most of them at 0.
            env = {name: value for name, value in state["env"].items() if value or unit[name] not in ("A", "F")}
            rows = [
                (group, "  ".join(f"{name}={units.show(v, unit.get(name, ''))}" for name, v in values.items()))
                for group, values in (("pins", pins), ("outputs", state["outputs"]), ("env", env))
                if values
            ]
            if state["supply_current"] or state["charge"]:
                current, charge = (float(f"{state[name]:.3g}") for name in ("supply_current", "charge"))
                rows.append(("supply", f"{units.show(current, 'A')}, {units.show(charge, 'C')} so far"))
            lines.append(f"{bold(chip.part)} at 0x{chip.address:02x}: {bold(state['mode'])}")
            lines.append(table([*rows, ("faults", "  ".join(state["faults"]) or "none")], "  "))
        count = len(board.findings)
        lines.append(f"time {snapshot['now']:.6f} s, {count} finding{'' if count == 1 else 's'}")
        return Answer("\n".join(lines), snapshot)

    return act


@click.command(cls=Verb)
def findings(board: "AnyBoard") -> Action:
    """List the datasheet rules that the driver has broken.

    \b
    Example:
      pmicemu findings
    """

    def act() -> Answer:
        found = board.findings
        text = "\n".join(by_severity(describe.finding(finding)) for finding in found)
        return Answer(text or "no findings", [to_record(finding) for finding in found])

    return act
