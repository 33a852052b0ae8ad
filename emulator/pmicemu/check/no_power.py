"""Explains a run with no fault in which the panel gets no power, since nothing can be checked then."""

from collections.abc import Iterator

from pmicemu.board import Board
from pmicemu.check.judge.run import Run, Symptom
from pmicemu.check.record import Record
from pmicemu.runs.boards import pmics
from pmicemu.words.errors import UsageError, printable, quoted

KIND = "no-power"
_REFUSAL = "pmicemu: "


def refuse_a_failed_start(record: Record) -> None:
    """Raise UsageError if the stand-in refused to run the firmware on this board."""
    last_line = record.lines[-1].text if record.lines else ""
    if record.ending.status == 2 and _REFUSAL in last_line:
        raise UsageError(printable(last_line.partition(_REFUSAL)[2]))


def judge(run: Run, board: Board) -> Iterator[Symptom]:
    if KIND in run.settings.silence:
        return
    if not run.reference.updates:
        yield Symptom(KIND, _cause(run, board), ())
    elif run.settings.success and not run.claims and not run.reports:
        pattern = quoted(run.settings.success.pattern)
        yield Symptom("gave-up", f"no line matches --success {pattern}. Add -v to see what is printed.", ())


def _cause(run: Run, board: Board) -> str:
    record = run.record
    chip, declared = pmics(board)[run.reference.panel]
    hints = " ".join(f"{hint[0].upper()}{hint[1:]}." for hint in record.ending.hints)
    to_the_chip = [step for step in record.steps if step.address == chip.address]
    moves_a_pin = bool(record.panels[run.reference.panel].controls)
    if run.cycles:
        return "the rails start, and never all come up. They may be switched off too soon, or be enabled only in part."
    if to_the_chip and all(step.kind == "refused" for step in to_the_chip):
        cause = f"It may be asleep: check that {declared.wake_pin} is raised, and on the line that --line gives."
        return f"the {chip.name} never answers. {cause}"
    if not (to_the_chip or moves_a_pin):
        cause = hints or "Check --board or -d, and that your code calls the driver."
        return f"{run.subject} never reaches the {chip.name}. {cause}"
    pins = " and ".join(declared.enable_pins)
    return f"the panel is never powered. If {run.subject} uses {pins}, say on which pins, with --board or --line PIN=N."
