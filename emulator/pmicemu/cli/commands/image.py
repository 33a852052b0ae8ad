"""image"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from pmicemu.scenario import completion
from pmicemu.words.errors import UsageError, printable
from pmicemu.words.terminal import bold, dim, say, table

if TYPE_CHECKING:
    from pmicemu.core.chip.image import Image

_file_argument = click.argument("file", type=click.Path(readable=False))
_set_option = click.option(
    "--set", "changes", multiple=True, metavar="NAME=VALUE", help="Change a value, such as VCOM=-1.85V; repeatable."
)
_force_option = click.option("--force", is_flag=True, help="Replace FILE if it exists.")


def _image_names(ctx: click.Context, param: click.Parameter, typed: str) -> list[str]:
    from pmicemu.files import images

    return [name for name in images.shipped() if name.startswith(typed.lower())]


@click.group()
def image() -> None:
    """Manage images: what a chip stores, such as its VCOM.

    An image is a TOML file with what one chip keeps without power. Give it to other commands with --image.

    \b
    Example:
      pmicemu image create panel.toml --set VCOM=-1.85V
    """


@image.command("list")
def list_() -> None:
    """List the images that come with pmicemu.

    \b
    Example:
      pmicemu image list
    """
    from pmicemu import chips
    from pmicemu.files import images

    rows = [(*map(dim, ("Image", "Part", "Address", "REVID")), "")]
    for name in images.shipped():
        shipped = images.read_shipped(name)
        revision = "" if shipped.revision is None else f"0x{shipped.revision:02x}"
        note = "default" if name == chips.model(shipped.part).FACTORY_IMAGE else ""
        rows.append((bold(name), shipped.part, f"0x{shipped.address:02x}", revision, note))
    say(table(rows))


@image.command()
@click.argument("source", metavar="IMAGE", type=click.Path(readable=False))
def show(source: str) -> None:
    """Check an image and print it.

    IMAGE is a file, a shipped name or a part.

    \b
    Example:
      pmicemu image show tps65185
    """
    from pmicemu.files import images

    _deliver(images.load(source)[0], "-")


@image.command()
@_file_argument
@click.option(
    "-d", "--device", metavar="PART[@ADDRESS]", help="The part. Default: tps65185.", shell_complete=completion.parts
)
@click.option(
    "--from", "source", metavar="IMAGE", help="Start from this file or shipped image.", shell_complete=_image_names
)
@_set_option
@_force_option
def create(file: str, device: str | None, source: str | None, changes: tuple[str, ...], force: bool) -> None:
    """Write the image of a new chip.

    If FILE is -, it goes to standard output.

    \b
    Example:
      pmicemu image create panel.toml --set VCOM=-1.85V
    """
    from pmicemu.board import DEFAULT_PART, parse_part
    from pmicemu.files import images
    from pmicemu.files.text import problem_in

    start = None if source is None else images.load(source)[0]
    model, address = parse_part(device if device is not None else start.part if start else DEFAULT_PART)
    if source and start and start.part != model.PART:
        problem = f"this image is for a {start.part}, not a {model.PART}"
        raise problem_in(source, images.line_of(source, "part"), problem)
    made = start or images.factory(model)
    if address is not None:
        made = made._replace(address=model.check_address(address))
    _deliver(made, file, changes, force)


@image.command("import")
@click.argument("dump", type=click.Path(readable=False))
@_file_argument
@click.option(
    "-d",
    "--device",
    metavar="PART[@ADDRESS]",
    help="Say which chip it is. Default: the part that REVID names, at the address in DUMP or its usual one.",
    shell_complete=completion.parts,
)
@_set_option
@_force_option
def import_(dump: str, file: str, device: str | None, changes: tuple[str, ...], force: bool) -> None:
    """Make an image from a real chip's registers.

    DUMP is the output of i2cdump, or a regmap's dump from debugfs. Take it just after the chip wakes, before a
    driver writes to it. Either name can be -.

    \b
    Example:
      i2cdump -y -r 0x00-0x11 1 0x68 b | pmicemu image import - panel.toml
    """
    from pmicemu.board import parse_part
    from pmicemu.files import cloning

    model, address = (None, None) if device is None else parse_part(device)
    _deliver(cloning.to_image(dump, model, address), file, changes, force)


def _deliver(made: "Image", file: str, changes: Sequence[str] = (), force: bool = False) -> None:
    from pmicemu.files import image_format, image_values, images
    from pmicemu.scenario import notation

    for change in changes:
        made = image_values.changed(made, *notation.assignment(change, "VCOM=-1.85V"))
    if file == "-":
        say(image_format.render(made).removesuffix("\n"))
    elif not file:
        raise UsageError("FILE is empty; give a name such as panel.toml, or - for standard output")
    else:
        images.write(file, made, replace=force)
        say(f"wrote {printable(file)}: {made.part} at 0x{made.address:02x}")
