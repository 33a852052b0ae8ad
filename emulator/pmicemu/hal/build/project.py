"""Find what to compile in the files and folders that the user named."""

import codecs
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from pmicemu.words.errors import UsageError

LANGUAGES = {".c": "c", ".cpp": "c++", ".cc": "c++", ".cxx": "c++"}
SKETCH_SUFFIXES = (".ino", ".pde")
HEADER_SUFFIXES = (".h", ".hpp", ".hh")

# Folders of a project or a library that are no part of its firmware.
_SKIPPED = {"build", "example", "examples", "extras", "test", "tests", "test_apps", "doc", "docs", "node_modules"}
# Folders that Arduino, ESP-IDF and PlatformIO put on the include path, and those whose children they put there.
_INCLUDED = {"include", "src", "main"}
_LIBRARY_HOLDERS = {"components", "managed_components", "lib", "libraries"}
_MOST_FOLDERS = 2000
_NOT_AN_ENVIRONMENT = re.compile(r"\.(?:defaults|old|ci|h)\b")

_COMMENT = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_ARDUINO_INCLUDE = re.compile(r"#[ \t]*include[ \t]*[<\"](?:Arduino|Wire)\.h")
_APP_MAIN = re.compile(r"\bapp_main\s*\([\w\s]*\)\s*\{")


@dataclass
class Project:
    sketch: list[Path] = field(default_factory=list)  # the .ino files, in the order in which they are joined
    sources: list[Path] = field(default_factory=list)
    include_folders: list[Path] = field(default_factory=list)
    # Other folders with headers. These are searched last, so that a `time.h` in one does not hide the system's.
    spare_folders: list[Path] = field(default_factory=list)
    sdkconfig: Path | None = None

    def guess_framework(self) -> str:
        if self.sketch:
            return "arduino"
        texts = [_COMMENT.sub("", _read_source(source)) for source in self.sources]
        # A driver for both frameworks includes Arduino.h under an #if, so the file with the entry point decides.
        with_app_main = [text for text in texts if _APP_MAIN.search(text)]
        for text in with_app_main or texts:
            if _ARDUINO_INCLUDE.search(text):
                return "arduino"
        if with_app_main:
            return "esp-idf"
        for text in texts:
            if re.search(r"\bvoid\s+setup\s*\(", text) and re.search(r"\bvoid\s+loop\s*\(", text):
                return "arduino"
        return "esp-idf"


def find_project(paths: list[Path]) -> Project:
    project = Project()
    for path in paths:
        if path.is_dir():
            _add_folder(project, path)
        elif path.is_file():
            _add_file(project, path)
        else:
            raise UsageError(f"{path}: no such file or folder")
    project.sketch = _without_repeats(project.sketch)
    project.sources = _without_repeats(project.sources)
    project.include_folders = _without_repeats(project.include_folders)
    if not project.sketch and not project.sources:
        raise UsageError("there is nothing to compile: name a .ino, .c or .cpp file, or a folder that has one")
    for source in project.sketch + project.sources:
        _refuse_utf16(source)
    if project.sdkconfig is None:
        project.sdkconfig = _find_sdkconfig(paths)
    return project


def _add_file(project: Project, path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix in SKETCH_SUFFIXES:
        project.sketch.append(path)
    elif suffix in LANGUAGES:
        project.sources.append(path)
    elif suffix in HEADER_SUFFIXES:
        pass  # as from `pmicemu build *`; its folder is all that we need
    elif path.name.startswith("sdkconfig"):
        project.sdkconfig = path
        return
    elif suffix == ".py":
        raise UsageError(f"MicroPython needs no build: pmicemu run -- python -m pmicemu.micropython {path}")
    else:
        raise UsageError(f"{path} is not a source file: name .ino, .c or .cpp files, an sdkconfig, or a folder")
    project.include_folders.append(path.parent)


def _add_folder(project: Project, root: Path) -> None:
    project.include_folders.append(root)
    is_sketch = any(file.suffix.lower() in SKETCH_SUFFIXES for file in root.iterdir())
    for folder, files in _walk(root, is_sketch):
        project.sources += [file for file in files if file.suffix.lower() in LANGUAGES]
        # PlatformIO keeps a sketch in src.
        if folder == root or (folder == root / "src" and not is_sketch):
            project.sketch += _sketch_files(folder, files)
        if folder.name in _INCLUDED or folder.parent.name in _LIBRARY_HOLDERS:
            project.include_folders.append(folder)
        elif folder != root and any(file.suffix.lower() in HEADER_SUFFIXES for file in files):
            project.spare_folders.append(folder)


def _walk(root: Path, is_sketch: bool) -> Iterator[tuple[Path, list[Path]]]:
    """Yield each folder that belongs to the firmware, with its files."""
    for count, (name, children, files) in enumerate(os.walk(root, followlinks=True)):
        if count == _MOST_FOLDERS:
            raise UsageError(f"{root} has over {_MOST_FOLDERS} folders: name the firmware's own folder, or its files")
        folder = Path(name)
        children[:] = sorted(child for child in children if _is_wanted(folder / child))
        if is_sketch and folder == root:
            children[:] = [child for child in children if child == "src"]  # as the Arduino IDE does
        yield folder, [folder / file for file in sorted(files) if not file.startswith(".")]


def _is_wanted(folder: Path) -> bool:
    if folder.name.startswith(".") or folder.name.lower() in _SKIPPED:
        return False
    is_generated = (folder / "CMakeCache.txt").exists() or (folder / "pyvenv.cfg").exists()
    is_loop = folder.is_symlink() and folder.parent.resolve().is_relative_to(folder.resolve())
    return not is_generated and not is_loop


def _sketch_files(folder: Path, files: list[Path]) -> list[Path]:
    """The order of the Arduino IDE: the file that is named after the folder, then the others by name."""
    main_name = folder.resolve().name.lower()
    sketch = [file for file in files if file.suffix.lower() in SKETCH_SUFFIXES]
    has_main = any(file.stem.lower() == main_name for file in sketch)

    def is_main(file: Path) -> bool:
        if has_main:
            return file.stem.lower() == main_name
        # The folder was renamed, as by a download of "blink-main.zip".
        return re.search(r"\bvoid\s+setup\s*\(", _read_source(file)) is not None

    return sorted(sketch, key=lambda file: (not is_main(file), file.name.lower()))


def _find_sdkconfig(paths: list[Path]) -> Path | None:
    for path in paths:
        folder = path if path.is_dir() else path.parent
        folders = [folder]
        if folder.resolve().name in ("main", "src"):
            folders.append(folder.resolve().parent)
        for folder in folders:
            if found := _sdkconfig_in(folder):
                return found
    return None


def _sdkconfig_in(folder: Path) -> Path | None:
    if (folder / "sdkconfig").is_file():
        return folder / "sdkconfig"
    if (folder / "platformio.ini").is_file():
        # PlatformIO writes one for each environment, such as sdkconfig.esp32dev.
        found = sorted(file for file in folder.glob("sdkconfig.*") if not _NOT_AN_ENVIRONMENT.search(file.name))
        if len(found) > 1:
            names = ", ".join(file.name for file in found)
            raise UsageError(f"{folder} has an sdkconfig for each environment ({names}): name the one to use too")
        if found:
            return found[0]
    if (folder / "sdkconfig.defaults").is_file():
        return folder / "sdkconfig.defaults"
    return None


def _without_repeats(paths: Iterable[Path]) -> list[Path]:
    first_spelling: dict[Path, Path] = {}
    for path in paths:
        first_spelling.setdefault(path.resolve(), path)
    return list(first_spelling.values())


def _read_source(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")


def _refuse_utf16(path: Path) -> None:
    with path.open("rb") as file:
        start = file.read(2)
    if start in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) or b"\0" in start:
        raise UsageError(f"{path} is saved as UTF-16, which compilers do not read: save it as UTF-8")
