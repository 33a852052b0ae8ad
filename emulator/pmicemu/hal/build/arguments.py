"""Share out the user's own compiler arguments among the steps of a build."""

from collections.abc import Sequence

# These options take the next word as their value.
_WITH_VALUE = {
    *("-I", "-D", "-U", "-include", "-imacros", "-isystem", "-iquote", "-idirafter"),
    *("-l", "-L", "-Xlinker", "-framework"),
    *("-target", "-arch", "-isysroot", "--sysroot", "--param", "-Xclang", "-mllvm"),
}
_PREPROCESSOR = ("-I", "-D", "-U", "-include", "-imacros", "-isystem", "-iquote", "-idirafter")
_LINKER = ("-l", "-L", "-Wl,", "-Xlinker", "-framework", "-static", "-rdynamic", "-fuse-ld", "-no-pie", "-pie")


class Arguments:
    def __init__(self, words: Sequence[str]) -> None:
        self._options: list[list[str]] = []
        for word in words:
            if self._options and len(self._options[-1]) == 1 and self._options[-1][0] in _WITH_VALUE:
                self._options[-1].append(word)
            else:
                self._options.append([word])

    def for_preprocessor(self) -> list[str]:
        """Include folders and macros. These are for the user's files, and not for the stand-in."""
        return [word for option in self._options if option[0].startswith(_PREPROCESSOR) for word in option]

    def for_compiler(self, language: str) -> list[str]:
        words = []
        for option in self._options:
            name = option[0]
            if name.startswith(_PREPROCESSOR) or name.startswith(_LINKER) or _is_file(name):
                continue
            if name.startswith("-std=") and ("++" in name) != (language == "c++"):
                continue
            words += option
        return words

    def for_linker(self) -> list[str]:
        """All but the preprocessor's, since options such as -fsanitize=address are needed here too."""
        return [word for option in self._options if not option[0].startswith(_PREPROCESSOR) for word in option]


def _is_file(word: str) -> bool:
    return not word.startswith("-")
