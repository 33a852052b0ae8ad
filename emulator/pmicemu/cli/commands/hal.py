"""hal"""

import shlex

import click

from pmicemu.hal import FOLDER, SOURCES, compile_flags, link_flags, linker_flags
from pmicemu.words import names
from pmicemu.words.errors import UsageError
from pmicemu.words.terminal import warn


@click.command()
@click.argument(
    "framework", metavar="|".join(SOURCES), required=False, shell_complete=lambda _, __, start: _frameworks(start)
)
@click.option("--cflags", is_flag=True, help="Print only what `cc -c` needs. Link with the whole list.")
@click.option("--cmake", is_flag=True, help="Print the folder of the CMake package instead.")
@click.option("--platformio", is_flag=True, help="Print the arguments as PlatformIO's build_flags takes them.")
def hal(framework: str | None, cflags: bool, cmake: bool, platformio: bool) -> None:
    """Print the compiler arguments for a build of your own.

    Use it with make, CMake or PlatformIO. For anything else, `pmicemu build` is simpler.

    \b
    Example:
      cc main.c $(pmicemu hal esp-idf) -o firmware
    """
    if cmake:
        click.echo((FOLDER / "cmake").as_posix())
        return
    if framework is None:
        raise UsageError(f"say which framework, {' or '.join(SOURCES)}; or give --cmake")
    if names.find(framework, ["micropython"]):
        raise UsageError(
            "MicroPython needs no build: pmicemu run --virtual-time -- python -m pmicemu.micropython SCRIPT"
        )
    framework = names.pick(framework, SOURCES, "framework")
    if platformio:
        click.echo(" ".join(f'"{word}"' if " " in word else word for word in _platformio_flags(framework)))
        return
    words = compile_flags(framework) + ([] if cflags else link_flags(framework))
    quoted = [shlex.quote(word) if any(map(str.isspace, word)) else word for word in words]
    if quoted != words:
        warn("pmicemu's path has a space, which $(...) splits: put `eval` before the compiler, or use make")
    click.echo(" ".join(quoted))


def _platformio_flags(framework: str) -> list[str]:
    """PlatformIO takes any file among its flags for a library, so the stand-in goes to the linker already compiled."""
    from pmicemu.hal.build.steps import cached_stand_in

    compiled, target = cached_stand_in(framework, {})
    return ["-g", *compile_flags(framework, target), f"-Wl,{compiled.as_posix()}", *linker_flags(target)]


def _frameworks(start: str) -> list[str]:
    return [name for name in SOURCES if name.startswith(start)]
