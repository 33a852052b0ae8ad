"""Declare a sketch's functions before they are used, as the Arduino IDE does.

This works on the preprocessor's output. That has no comments, macros or code that an #if leaves out, and its line
markers name the user's own files. A prototype is added with no line break, so every line keeps its number.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

_LINE_MARKER = re.compile(r'^# \d+ "(.*)"[ \d]*\r?$', re.MULTILINE)
_SKETCH_FILE = re.compile(r"\.(?:ino|pde)$", re.IGNORECASE)
_TOKEN = re.compile(
    r"""
      (?P<directive> ^[ \t]*\#.* )
    | (?:u8|[uUL])? R" (?P<delimiter>[^\s()\\]{0,16}) \( (?s:.*?) \) (?P=delimiter) "   # a raw string
    | " (?: \\. | [^"\\\n] )* "
    | ' (?: \\. | [^'\\\n] )* '
    | \d [\w'.]*    # a number, such as 400'000
    | \w+ | :: | -> | \S
    """,
    re.VERBOSE | re.MULTILINE,
)
_FUNCTION_POINTER = re.compile(r"\(\*(\w+)\)\(")
_OPENING, _CLOSING = {"(", "[", "{"}, {")", "]", "}"}
# These are followed by brackets, but are not the name of a function.
_NOT_NAMES = {"__attribute__", "__declspec", "alignas", "decltype", "__typeof__", "typeof", "noexcept", "throw"}
_TYPE_KEYWORDS = {"struct", "class", "union", "enum", "using", "namespace"}
_BUILT_IN_TYPES = {"void", "bool", "char", "short", "int", "long", "float", "double"}


class _Token(NamedTuple):
    text: str
    position: int
    depth: int  # the number of brackets around it


@dataclass
class _Declaration:
    """A declaration or definition at the top level of the sketch."""

    tokens: list[_Token] = field(default_factory=list)

    def head(self) -> list[_Token]:
        """The tokens before the body. Empty if it has no body."""
        for index, token in enumerate(self.tokens):
            if token.text == "{" and token.depth == 0:
                return self.tokens[:index]
        return []

    def function_name(self) -> str | None:
        """The name of the function that this defines, if that function can be given a prototype."""
        head = self.head()
        # An = is an initialiser or a default argument, and a default argument must not be given twice.
        if any(token.text in ("=", "operator") for token in head):
            return None
        outer = _outside_brackets(head)
        for index in range(1, len(outer) - 1):
            name = outer[index]
            if outer[index + 1] == "(" and name.isidentifier() and name not in _NOT_NAMES:
                is_member = outer[index - 1] in ("::", "~")
                return None if is_member else name
        return None

    def type_names(self) -> set[str]:
        """The types and namespaces that this may declare."""
        outer = [text for text in _outside_brackets(self.tokens) if text.isidentifier() and text not in _NOT_NAMES]
        names = {name for keyword, name in pairwise(outer) if keyword in _TYPE_KEYWORDS and name not in _TYPE_KEYWORDS}
        if "typedef" in outer:
            # The new name is the last, or follows a star, as in `typedef void (*handler)(int)`.
            names.add(outer[-1])
            names.update(_FUNCTION_POINTER.findall("".join(token.text for token in self.tokens))[:1])
        return names - _BUILT_IN_TYPES

    def names_used(self) -> set[str]:
        used = set()
        in_initialiser = False
        previous = ""
        for token in self.tokens:
            in_initialiser = in_initialiser or token.text == "="
            if (token.depth > 0 or in_initialiser) and previous not in (".", "->"):
                used.add(token.text)
            previous = token.text
        return used


def add_prototypes(preprocessed: str) -> str:
    """Put a prototype before the first use of each function that is used above its definition."""
    uses: dict[str, list[int]] = defaultdict(list)
    types: dict[str, int] = {}
    insertions = []
    for declaration in _declarations(preprocessed):
        name = declaration.function_name()
        if name:
            # A prototype cannot come before its types. A "use" up there is something else with the same name.
            last_type = max(types.get(token.text, -1) for token in declaration.head())
            positions = [position for position in uses[name] if position > last_type]
            if positions:
                insertions.append((positions[0], _prototype(declaration, preprocessed)))
        start = declaration.tokens[0].position
        for used in declaration.names_used():
            uses[used].append(start)
        if not name:
            for type_name in declaration.type_names():
                types.setdefault(type_name, start)

    pieces = []
    copied = 0
    for position, prototype in sorted(insertions):
        pieces += [preprocessed[copied:position], prototype]
        copied = position
    return "".join(pieces) + preprocessed[copied:]


def _outside_brackets(tokens: list[_Token]) -> list[str]:
    """The text of the tokens that are in no brackets, a template's angle brackets included."""
    outer = []
    angles = 0
    for token in tokens:
        if token.depth > 0:
            continue
        if token.text == "<":
            angles += 1
        elif token.text == ">":
            angles -= 1
        elif angles == 0:
            outer.append(token.text)
    return outer


def _prototype(declaration: _Declaration, preprocessed: str) -> str:
    """The head of a definition, on one line."""
    text = ""
    for token in declaration.head():
        # Only a space that was there is kept, since `&&` and `...` are several tokens here.
        if text and preprocessed[token.position - 1].isspace():
            text += " "
        text += token.text
    return text + "; "


def _declarations(preprocessed: str) -> Iterator[_Declaration]:
    declaration = _Declaration()
    depth = 0
    for match in _sketch_tokens(preprocessed):
        text = match.group()
        if text in _CLOSING:
            depth = max(depth - 1, 0)
        declaration.tokens.append(_Token(text, match.start(), depth))
        if text in _OPENING:
            depth += 1
        if depth == 0 and (text == ";" or (text == "}" and _ends_at_brace(declaration))):
            yield declaration
            declaration = _Declaration()


def _ends_at_brace(declaration: _Declaration) -> bool:
    """True for a function or a namespace. A type or an initialiser goes on to its semicolon."""
    outer = [token.text for token in declaration.head() if token.depth == 0]
    if "namespace" in outer or outer[:2] == ["extern", '"C"']:
        return True
    return "(" in outer and outer[0] != "typedef"


def _sketch_tokens(preprocessed: str) -> Iterator[re.Match[str]]:
    """The tokens that come from .ino files, and not from the headers that those include."""
    markers = list(_LINE_MARKER.finditer(preprocessed))
    ends = [marker.start() for marker in markers[1:]] + [len(preprocessed)]
    for marker, end in zip(markers, ends, strict=False):
        if _SKETCH_FILE.search(marker.group(1)):
            for match in _TOKEN.finditer(preprocessed, marker.end(), end):
                if not match.group("directive"):
                    yield match
