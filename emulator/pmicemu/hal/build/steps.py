"""The steps of a build: compile the sketch, the sources and the stand-in, then link them."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from pmicemu import hal
from pmicemu.hal.build import cache, diagnostics, sdkconfig
from pmicemu.hal.build.arguments import Arguments
from pmicemu.hal.build.compilers import Compiler, find_compiler, run_tool
from pmicemu.hal.build.project import HEADER_SUFFIXES, LANGUAGES, SKETCH_SUFFIXES, Project, find_project
from pmicemu.hal.build.prototypes import add_prototypes
from pmicemu.words import names
from pmicemu.words.errors import UsageError

_STANDARDS = {"c": "-std=gnu17", "c++": "-std=gnu++17"}


class Built(NamedTuple):
    program: Path
    warnings: str  # what the compiler printed


def build_firmware(
    paths: Iterable[str | Path],
    output: str | Path | None = None,
    *,
    framework: str | None = None,
    arguments: Sequence[str] = (),
    compilers: dict[str, str] | None = None,
) -> Built:
    """Build files and folders into one program. Raises BuildError if they do not compile or link.

    `arguments` go to the compiler, -I and -D among them. `compilers` replaces the environment's CC and CXX.
    """
    named = [Path(path) for path in paths]
    project = find_project(named)
    if framework is None:
        framework = project.guess_framework()
    framework = names.pick(framework, hal.SOURCES, "framework")
    if project.sketch and framework != "arduino":
        raise UsageError(f"{project.sketch[0]} is an Arduino sketch: leave out --framework {framework}")

    with tempfile.TemporaryDirectory(prefix="pmicemu-build-") as folder:
        build = _Build(project, framework, arguments, compilers, Path(folder))
        program = _program_path(output, named[0], build.linker.target)
        objects = build.compile_all()
        try:
            build.link(objects, program)
        except diagnostics.UndefinedNames:
            if build.linker.target != hal.Target("gcc", "windows"):
                raise
            # MinGW's linker wants even what only unused functions call. An optimised build of the whole program
            # removes those functions first. If that links, the missing names are never called.
            with tempfile.TemporaryDirectory(dir=folder) as inner:
                trial = _Build(project, framework, [*arguments, "-O1", "-flto"], compilers, Path(inner))
                trial.link(trial.compile_all(), Path(inner, "trial.exe"))
            build.link(objects, program, ignore_undefined=True)
    return Built(program, "".join(build.warnings))


def cached_stand_in(framework: str, compilers: dict[str, str]) -> tuple[Path, hal.Target]:
    """An object file of the stand-in, for another build system to link, and what it was compiled for."""
    with tempfile.TemporaryDirectory(prefix="pmicemu-build-") as folder:
        build = _Build(Project(), framework, [], compilers, Path(folder))
        build.compile_all()
    entry = build.cache_entry()
    if entry is None or not entry.is_file():
        raise UsageError("cannot keep the compiled stand-in: set XDG_CACHE_HOME to a folder that only you can write to")
    return entry, build.linker.target


def _program_path(output: str | Path | None, first_source: Path, target: hal.Target) -> Path:
    name = first_source.resolve().name if first_source.is_dir() else first_source.stem
    program = Path(name if output is None else output)
    if program.is_dir():
        program = program / name
    is_source = program.suffix.lower() in (*LANGUAGES, *SKETCH_SUFFIXES, *HEADER_SUFFIXES)
    if is_source or program.name.startswith("sdkconfig"):
        raise UsageError(f"the program would be written to {program}, which names a source file: choose another -o")
    if not program.parent.is_dir():
        raise UsageError(f"cannot write {program}: there is no folder {program.parent}")
    if target.system == "windows" and program.suffix.lower() != ".exe":
        program = program.with_name(f"{program.name}.exe")
    return program


class _Build:
    def __init__(
        self, project: Project, framework: str, arguments: Sequence[str], chosen: dict[str, str] | None, folder: Path
    ) -> None:
        self._project = project
        self._framework = framework
        self._arguments = Arguments(arguments)
        self._folder = folder
        self.warnings: list[str] = []

        languages = {_language(source) for source in [*project.sources, hal.SOURCES[framework]]}
        self._compilers = {language: find_compiler(language, chosen) for language in sorted(languages)}
        self.linker = self._compilers.get("c++") or self._compilers["c"]
        self._preprocessor_flags = self._find_headers()

    def compile_all(self) -> list[Path]:
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            stand_in = pool.submit(self._compile_stand_in)
            jobs = []
            if self._project.sketch:
                jobs.append(pool.submit(self._compile_sketch))
            for number, source in enumerate(self._project.sources):
                jobs.append(pool.submit(self._compile_source, source, number))
            try:
                return [job.result() for job in [*jobs, stand_in]]
            finally:
                pool.shutdown(cancel_futures=True)

    def link(self, objects: list[Path], program: Path, ignore_undefined: bool = False) -> None:
        target = self.linker.target
        flags = [*_base_flags(self.linker), "-pthread", *self._arguments.for_linker(), *hal.linker_flags(target)]
        if ignore_undefined:
            flags.append("-Wl,--noinhibit-exec")
        result = self.linker.run([*objects, *flags, "-o", program])
        if result.returncode != 0:
            raise diagnostics.link_error(result.stderr, target)
        if not ignore_undefined:
            self.warnings.append(result.stderr)
        # On macOS, the debug information stays in the object files until dsymutil collects it.
        if target.system == "macos" and shutil.which("dsymutil"):
            run_tool(["dsymutil", program])

    def cache_entry(self) -> Path | None:
        source = hal.SOURCES[self._framework]
        language = _language(source)
        return cache.entry_for(self._compilers[language], [*self._flags(language), source.name])

    def _find_headers(self) -> list[str]:
        """The include folders and macros for the user's files."""
        flags = self._arguments.for_preprocessor()
        flags += [f"-I{folder}" for folder in self._project.include_folders]
        if self._project.sdkconfig:
            settings = sdkconfig.read_settings(self._project.sdkconfig)
            (self._folder / "sdkconfig.h").write_text(sdkconfig.header(settings), encoding="utf-8")
            flags.append(f"-I{self._folder}")
        for folder in self._project.spare_folders:
            flags += ["-idirafter", str(folder)]
        return flags

    def _flags(self, language: str) -> list[str]:
        compiler = self._compilers[language]
        flags = [*_base_flags(compiler), _STANDARDS[language], *hal.compile_flags(self._framework, compiler.target)]
        return flags + self._arguments.for_compiler(language)

    def _run(self, language: str, arguments: Sequence[str | Path]) -> None:
        result = self._compilers[language].run([*self._flags(language), *arguments])
        if result.returncode != 0:
            raise diagnostics.compile_error(result.stderr, self._framework)
        self.warnings.append(result.stderr)

    def _compile_source(self, source: Path, number: int) -> Path:
        language = _language(source)
        compiled = self._folder / f"{number}-{source.stem}.o"
        self._run(language, [*self._preprocessor_flags, "-c", "-x", language, _as_file(source), "-o", compiled])
        return compiled

    def _compile_sketch(self) -> Path:
        """Join the .ino files, add prototypes, and compile the result."""
        joined = self._folder / "sketch.cpp"
        preprocessed = self._folder / "sketch.ii"
        compiled = self._folder / "sketch.o"
        joined.write_text("\n")
        includes = ["-include", "Arduino.h"]
        for file in self._project.sketch:
            includes += ["-include", file.as_posix()]
        self._run("c++", [*self._preprocessor_flags, *includes, "-E", joined, "-o", preprocessed])
        # Latin-1 gives back every byte as it was, in whatever encoding the sketch was saved.
        text = preprocessed.read_bytes().decode("latin-1")
        preprocessed.write_bytes(add_prototypes(text).encode("latin-1"))
        # zig gives a preprocessed file none of the target's options, so there it passes for a source file.
        language = ["-x", "c++", "-Wno-gnu-line-marker"] if self._compilers["c++"].is_zig else []
        self._run("c++", [*language, "-c", preprocessed, "-o", compiled])
        return compiled

    def _compile_stand_in(self) -> Path:
        source = hal.SOURCES[self._framework]
        language = _language(source)
        compiled = self._folder / "stand-in.o"
        entry = self.cache_entry()
        if entry and cache.fetch(entry, compiled):
            return compiled
        self._run(language, ["-c", source, "-o", compiled])
        if entry:
            cache.store(entry, compiled)
        return compiled


def _base_flags(compiler: Compiler) -> list[str]:
    # With no optimisation, every call keeps its frame and its source line. Every addr2line reads DWARF 4.
    flags = ["-O0", "-g", "-gdwarf-4"]
    if compiler.target.compiler == "clang":
        flags.append("-Qunused-arguments")
    if compiler.is_zig:
        flags.append("-fno-sanitize=undefined")  # which zig, unlike the others, turns on by default
    return flags


def _language(source: Path) -> str:
    return LANGUAGES[source.suffix.lower()]


def _as_file(path: Path) -> str:
    """The path, spelt so that the compiler cannot take it for an option or a response file."""
    text = str(path)
    return os.path.join(os.curdir, text) if text.startswith(("-", "@")) else text
