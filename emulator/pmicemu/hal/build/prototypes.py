"""Declare a sketch's functions before they are used, as the Arduino IDE does.

This works on the preprocessor's output. That has no comments, macros or code that an #if leaves out, and its line
markers name the user's own files. A prototype is added with no line break, so every line keeps its number.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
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
_OPENING, _CLOSING = {"(", "[", "{"}, {")", "]", "}"}
# These are followed by brackets, but are not the name of a function.
_NOT_NAMES = {"__attribute__", "__declspec", "alignas", "decltype", "__typeof__", "typeof", "noexcept", "throw"}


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
        outer = [token.text for token in head if token.depth == 0]
        for index in range(1, len(outer) - 1):
            name = outer[index]
            if outer[index + 1] == "(" and name.isidentifier() and name not in _NOT_NAMES:
                is_member = outer[index - 1] in ("::", "~")
                return None if is_member else name
        return None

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
    first_use: dict[str, int] = {}
    insertions = []
    for declaration in _declarations(preprocessed):
        name = declaration.function_name()
        if name in first_use:
            insertions.append((first_use[name], _prototype(declaration, preprocessed)))
        for used in declaration.names_used():
            first_use.setdefault(used, declaration.tokens[0].position)

    pieces = []
    copied = 0
    for position, prototype in sorted(insertions):
        pieces += [preprocessed[copied:position], prototype]
        copied = position
    return "".join(pieces) + preprocessed[copied:]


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
