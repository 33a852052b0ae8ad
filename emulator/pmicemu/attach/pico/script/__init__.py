"""The script that runs on the Pico. It is MicroPython: of its modules, only `protocol` can be imported here.

Its loop is compiled by MicroPython's viper emitter, since bytecode is too slow for a host that waits 2 ms. Viper is
fast only with integers and pointers, so the script has functions and arrays where Python would have objects.
"""

import ast
from pathlib import Path

_MODULES = ("protocol", "programs", "hardware", "shadow", "uplink", "transfer", "bridge")


def source() -> str:
    """Join the modules into one script. The Pico gets no files, so their imports from pmicemu are left out."""
    statements = []
    for name in _MODULES:
        module = ast.parse(Path(__file__).with_name(f"{name}.py").read_text(encoding="utf-8"))
        statements += [statement for statement in module.body if not _is_own_import(statement)]
    for statement in statements:
        if isinstance(statement, ast.FunctionDef) and isinstance(statement.returns, ast.Constant):
            statement.returns = None  # viper refuses `-> None`
    return "\n".join(["import micropython", *map(ast.unparse, statements), ""])


def _is_own_import(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.ImportFrom) and (statement.module or "").startswith("pmicemu.")


def const(number: int) -> int:
    """Stands in for MicroPython's `const`, which its compiler replaces by the number."""
    return number
