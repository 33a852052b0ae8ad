"""The script that runs on the Pico. It is MicroPython: of these modules, only `protocol` can be imported here."""

import ast
from pathlib import Path

_MODULES = ("protocol", "programs", "shadow", "uplink", "bridge")


def source() -> str:
    """Join the modules into one script. The Pico gets no files, so their imports of each other are left out."""
    statements = []
    for name in _MODULES:
        module = ast.parse(Path(__file__).with_name(f"{name}.py").read_text(encoding="utf-8"))
        statements += [statement for statement in module.body if not _is_own_import(statement)]
    return "\n".join(map(ast.unparse, statements)) + "\n"


def _is_own_import(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.ImportFrom) and (statement.module or "").startswith("pmicemu.")
