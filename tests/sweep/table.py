import re

ONE_CORNER = ("--corner", "typical")


def rows(result):
    """The mark, result and errors of each (fault, corner)."""
    lines = result.stdout.split("\n\n")[0].splitlines()[1:]
    cells = [re.split(r"  +", line) for line in lines if not line.startswith(" ")]
    return {(fault, corner): (mark, *rest) for mark, fault, corner, *rest in cells}


def repeats(result):
    return re.findall(r"^ +Repeat: (.*)$", result.stdout, re.MULTILINE)
