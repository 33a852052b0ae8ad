"""Cloning a real chip: an image from a dump of its registers."""

from collections.abc import Mapping

from pmicemu import chips
from pmicemu.core.chip.base import Chip
from pmicemu.core.chip.image import Image
from pmicemu.files import images, register_dumps
from pmicemu.files.text import StrPath, problem_in
from pmicemu.words.errors import UsageError, mention


def to_image(path: StrPath, model: type[Chip] | None = None, address: int | None = None) -> Image:
    """Without `model`, the part is worked out from REVID; without `address`, from the text or the part."""
    dump = register_dumps.read(path)
    try:
        return _clone(dump, model, dump.address if address is None else address)
    except UsageError as error:
        raise problem_in(path, None, error) from None


def _clone(dump: register_dumps.Dump, given: type[Chip] | None, address: int | None) -> Image:
    values = dump.values
    if given and not given.REGISTERS.registers:
        raise UsageError(f"a {given.PART} has no registers to clone; a dump of a monitor goes to --edid")
    if not values:
        raise UsageError("every read failed; was the chip awake, and at that address?")
    if len(values) > 1 and len(set(values.values())) == 1 and (given is None or _revision(given, values) is not None):
        raise UsageError("every register reads the same; on a TPS65181, clear FIX_RD_PTR and dump again")
    identified = _identify(values)
    at_the_address = [model for model in identified if address == model.ADDRESS]
    model = given or next(iter(at_the_address or identified), None)
    if model is None:
        raise UsageError("has no REVID that names a part; say which with -d PART")
    if identified and model not in identified and model.FACTORY_IMAGE is not None:
        raise UsageError(f"has the REVID of a {' or a '.join(m.PART for m in identified)}, not of a {model.PART}")
    stored = {piece.address for field in model.REGISTERS.non_volatile for piece in field.pieces}
    for register in model.REGISTERS:
        if register.address not in values and (register.address in stored or not dump.may_have_gaps):
            raise UsageError(f"has no value for {register.name} (0x{register.address:02x}); dump every register")
    if not (given or at_the_address):
        for other in identified[1:]:
            mention(f"taken for a {model.PART}, but a {other.PART} has the same REVID; for that, add -d {other.PART}")
    return images.factory(model)._replace(
        address=model.ADDRESS if address is None else model.check_address(address),
        revision=_revision(model, values),
        defaults={field.name: field.extract(values) for field in model.REGISTERS.non_volatile},
    )


def _revision(model: type[Chip], values: Mapping[int, int]) -> int | None:
    revid = model.revision_field()
    return revid.extract(values) if revid and revid.pieces[0].address in values else None


def _identify(values: Mapping[int, int]) -> list[type[Chip]]:
    """The parts with this REVID, by their usual address: the TPS65186 at 0x48 before the TPS651851 at 0x68."""
    shipped = [(image.revision, chips.model(image.part)) for image in map(images.read_shipped, images.shipped())]
    found = [model for revision, model in shipped if revision is not None and revision == _revision(model, values)]
    return sorted(found, key=lambda model: model.ADDRESS)
