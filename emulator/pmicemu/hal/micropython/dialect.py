"""Compiles firmware so that CPython runs it as MicroPython would, where drivers depend on the difference.

The syntax tree is rewritten to call the helpers in HELPERS, which the firmware finds among its builtins.
"""

import __future__

import ast
import re
from types import CodeType
from typing import Any

from pmicemu.hal.micropython import buffers, core, integers, uerrno, viper

HELPERS = {
    "__assignable__": buffers.assignable,
    "__count_pass__": lambda: core.running.count_pass(),
    "__count_native_pass__": lambda: core.running.count_native_pass(),
    "__int_method__": integers.method,
    "__os_error__": uerrno.os_error,
    "__stepped_slice__": buffers.stepped_slice,
} | {f"__to_{name}__": conversion for name, conversion in viper.CONVERSIONS.items()}


def compile_firmware(source: bytes, path: str) -> CodeType:
    rewriter = _Rewriter(path)
    tree = rewriter.visit(ast.parse(source, path))
    # MicroPython never evaluates annotations.
    code: CodeType = compile(tree, path, "exec", __future__.annotations.compiler_flag)
    if not rewriter.classes:
        return code
    class_names = "|".join(re.escape(name.lstrip("_")) for name in rewriter.classes)
    return _unmangle(code, re.compile(f"^_(?:{class_names})(?=__)"))


def _unmangle(code: CodeType, prefix: re.Pattern[str]) -> CodeType:
    """Undo what CPython does to a `__name` in a class. In MicroPython it is just a name."""
    constants = []
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            constant = _unmangle(constant, prefix)
        constants.append(constant)
    names = [prefix.sub("", name) for name in code.co_names]
    return code.replace(co_names=tuple(names), co_consts=tuple(constants))


class _Rewriter(ast.NodeTransformer):
    def __init__(self, path: str) -> None:
        self.classes: list[str] = []
        self._path = path
        self._constants: dict[str, Any] = {}
        self._emitter = "bytecode"
        """That of the function that is being rewritten: bytecode, native or viper."""

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        self.classes.append(node.name)
        return self.generic_visit(node)

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        return node  # only to save time

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        """Note a `const`. One whose name starts with an underscore is not stored in its module or class."""
        match node:
            case ast.Assign([ast.Name(name)], ast.Call(ast.Name("const"), [value], [])) if name not in self._constants:
                self._constants[name] = self._evaluate(self.visit(value))
                if name.startswith("_"):
                    return ast.Pass(**_place(node))
                node.value = ast.Constant(self._constants[name], **_place(value))
                return node
        return self.generic_visit(node)

    def visit_Name(self, node: ast.Name) -> ast.AST:
        """Put a `const`'s value in place of its name, in all the rest of the file."""
        if node.id not in self._constants:
            return node
        if not isinstance(node.ctx, ast.Load):
            raise self._syntax_error(f"can't assign to {node.id}, which is a const", node)
        return ast.Constant(self._constants[node.id], **_place(node))

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        """Convert the arguments of a viper function to the types that it declares."""
        outer_emitter = self._emitter
        self._emitter = _emitter_of(node)
        self.generic_visit(node)
        if self._emitter == "viper":
            node.body[:0] = _conversions(node.args.args)
        self._emitter = outer_emitter
        return node

    def visit_While(self, node: ast.While) -> ast.AST:
        """Count each pass, so that a loop that calls nothing still takes time."""
        self.generic_visit(node)
        helper = "__count_pass__" if self._emitter == "bytecode" else "__count_native_pass__"
        node.body.insert(0, ast.Expr(_call(helper, [], node.test), **_place(node.test)))
        return node

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        """Check the step of a slice, and cut a value to fit a memoryview."""
        self.generic_visit(node)
        match node:
            case ast.Subscript(target, ast.Slice(start, stop, ast.expr() as step), ast.Load()):
                none = ast.Constant(None, **_place(node))
                return _call("__stepped_slice__", [target, start or none, stop or none, step], node)
            case ast.Subscript(target, _, ast.Store()) if self._emitter != "viper":  # its pointers cut for themselves
                node.value = _call("__assignable__", [target], target)
        return node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        self.generic_visit(node)
        if node.attr in ("from_bytes", "to_bytes") and isinstance(node.ctx, ast.Load):
            return _call("__int_method__", [node.value, ast.Constant(node.attr, **_place(node))], node)
        return node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node.func, ast.Name) and node.func.id == "OSError":
            node.func.id = "__os_error__"
        return node

    def _evaluate(self, node: ast.expr) -> Any:
        """Work out a `const`. It can use literals, earlier constants of its own file, and errno's numbers."""
        if isinstance(node, ast.Constant):
            return node.value
        code = compile(ast.Expression(node), self._path, "eval")
        try:
            value = eval(code, {"__builtins__": {}, "errno": uerrno, "uerrno": uerrno})
            compile(ast.Expression(ast.Constant(value, **_place(node))), self._path, "eval")  # refuses a list
        except (NameError, TypeError):
            raise self._syntax_error("not a constant", node) from None
        return value

    def _syntax_error(self, text: str, node: ast.expr) -> SyntaxError:
        return SyntaxError(text, (self._path, node.lineno, node.col_offset + 1, None))


def _emitter_of(function: ast.FunctionDef) -> str:
    for decorator in function.decorator_list:
        match decorator:
            case ast.Attribute(ast.Name("micropython"), "native" | "viper" as emitter):
                return emitter
    return "bytecode"


def _conversions(arguments: list[ast.arg]) -> list[ast.stmt]:
    """Write `name = __to_TYPE__(name)` for each argument that has one of viper's types."""
    statements: list[ast.stmt] = []
    for argument in arguments:
        kind = argument.annotation
        if isinstance(kind, ast.Name) and kind.id in viper.CONVERSIONS:
            given = ast.Name(argument.arg, ast.Load(), **_place(kind))
            target = ast.Name(argument.arg, ast.Store(), **_place(kind))
            statements.append(ast.Assign([target], _call(f"__to_{kind.id}__", [given], kind), **_place(kind)))
    return statements


def _call(helper: str, arguments: list[ast.expr], at: ast.expr) -> ast.Call:
    return ast.Call(ast.Name(helper, ast.Load(), **_place(at)), arguments, [], **_place(at))


def _place(node: ast.expr | ast.stmt) -> dict[str, Any]:
    """Return a node's position in the source, as the arguments for a new node."""
    return {name: getattr(node, name) for name in ("lineno", "col_offset", "end_lineno", "end_col_offset")}
