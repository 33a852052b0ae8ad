"""Loading images: the shipped ones, a user's own, and those that must be refused."""

import re

import pytest

from pmicemu import Board, UsageError, chips
from pmicemu.files import image_format, images
from tests.files.samples import FROZEN, IMAGE, SAVED_AS

# SLVSA76G 9.5.17, and the REVID table of SLVSAQ8B; the TPS65186's follow the 0x66 of a real chip.
REVISIONS = {
    "tps65180-1p1": 0x50,
    "tps65180-1p2": 0x60,
    "tps65180b-1p3": 0x70,
    "tps65180b-1p4": 0x80,
    "tps65181-1p1": 0x51,
    "tps65181-1p2": 0x61,
    "tps65181b-1p3": 0x71,
    "tps65181b-1p4": 0x81,
    "tps65185-1p0": 0x45,
    "tps65185-1p1": 0x55,
    "tps65185-1p2": 0x65,
    "tps651851-1p0": 0x66,
    "tps65186-1p0": 0x46,
    "tps65186-1p1": 0x56,
    "tps65186-1p2": 0x66,
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "panel.toml"


def refusal(path, content, *parts):
    """What a board says about this image, less the file's name; the file must be left as it was."""
    data = content.encode() if isinstance(content, str) else content
    path.write_bytes(data)
    with pytest.raises(UsageError) as caught:
        Board(*parts, images=[path])
    assert path.read_bytes() == data
    message = str(caught.value)
    assert message.startswith(f"{path}:") and message.isprintable()
    return message.removeprefix(f"{path}:")


def test_a_format_1_image_still_opens():
    board = Board(images=[FROZEN])
    assert board.transfer(0x48, b"\x02", 3) == bytes([0x05, 287 - 256, 0x01])
    assert board.transfer(0x48, b"\x09", 4) == bytes([0b10_11_00_01, 0b11_10_01_00, 0b01_00_10_11, 0b00_01_10_1_1])
    assert board.transfer(0x48, b"\x10", 1) == b"\x55"
    assert (board[0x48].params["vn_tail"], board[0x48].image.program_cycles) == (0.05, 7)


@pytest.mark.parametrize(("name", "revision"), REVISIONS.items())
def test_each_revision_is_shipped(name, revision):
    (chip,) = Board(images=[name.upper()])
    assert (chip.part, chip.peek("REVID")) == (name.partition("-")[0], revision)


def test_nothing_else_is_shipped_and_each_part_has_a_default():
    assert set(images.shipped()) == {*REVISIONS, "tps60251", "tpd12s015a"}
    for parts in chips.families().values():
        for part in parts:
            if part.startswith("tp"):  # the expanders and the memory keep nothing without power
                assert images.read_shipped(chips.model(part).FACTORY_IMAGE).part == part


def test_a_part_name_stands_for_its_default_image():
    assert Board(images=["tps65181b"])[0x48].peek("REVID") == 0x71


def test_an_unknown_name_gets_the_nearest():
    with pytest.raises(UsageError, match=r"unknown image 'tps65185-1p9' \(did you mean tps65185-1p"):
        Board(images=["tps65185-1p9"])


@pytest.mark.parametrize(("name", "reason"), [("none.toml", "No such file"), (".", "Is a directory")])
def test_a_path_that_is_no_file(tmp_path, name, reason):
    with pytest.raises(UsageError, match=f"cannot be read: {reason}"):
        Board(images=[tmp_path / name])


def test_the_address_after_the_part_wins_over_the_image():
    assert Board("tps65185@0x68", images=[FROZEN]).transfer(0x68, b"\x10", 1) == b"\x55"


@pytest.mark.parametrize(
    ("parts", "sources"),
    [(["tps65186", "tps65181"], []), ([], [FROZEN, "tps65186"]), (["tps65185", "tps65180"], [FROZEN])],
)
def test_two_chips_at_one_address_are_refused(parts, sources):
    with pytest.raises(UsageError, match="are both at 0x48; move one with PART@ADDRESS"):
        Board(*parts, images=sources)


@pytest.mark.parametrize("saved_as", SAVED_AS)
def test_it_reads_the_same_however_it_was_saved(path, saved_as):
    path.write_bytes(SAVED_AS[saved_as](IMAGE))
    assert images.read(path) == images.read(FROZEN)


@pytest.mark.parametrize("spelling", ['"−2.87V"', '"-2870 mV"', "-2.87", '"0x11F"', "'-2.870 v'"])
def test_a_value_can_be_spelt_in_other_ways(path, spelling):
    path.write_text(IMAGE.replace('"-2.87 V"', spelling), encoding="utf-8")
    assert images.read(path).defaults["VCOM"] == 287


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 2", "2: image format 2 is newer than this pmicemu reads (1); upgrade"),
        ("format = 1", "format = 2\nnovelty = 1", "2: image format 2 is newer"),
        ("format = 1", "format = true", "2: format must be 1, not True"),
        ("format = 1", "My panel\nformat = 1", "2: not valid TOML"),
        ('"tps65185"', '"tps65158"', "3: unknown part 'tps65158' (did you mean tps651"),
        ('"tps65185"', '"tps60251"', "5: unknown key 'revision'"),
        ("0x48", "0xD0", "4: a chip's address is 0x08 to 0x77, not 0xd0 (with the R/W bit taken off, that is 0x68)"),
        ("0x55", "256", "5: revision is a whole number from 0 to 255, not 256"),
        ("0x55", "0x" + "f" * 5000, "5: the line is longer than the limit of 1000 characters"),
        ("0x55", "0x" + "f" * 900, "5: revision is a whole number from 0 to 255, not "),
        ("= 7", "= -1", "6: program_cycles is a whole number from 0"),
        ('"50 ms"', "50", '9: vn_tail needs a unit, as in "100 ms"'),
        ('vn_tail = "50 ms"', "", "8: vn_tail is missing here, and every key is required"),
        ("revision = 0x55", "", "1: revision is missing here"),
        ('"50 ms"', "true", "9: vn_tail takes a number in s, not 'True'"),
        ('[options]\nvn_tail = "50 ms"', "options = 1", "8: options must be a table"),
        ('"-2.87 V"', '"2.87 V"', "12: VCOM takes -5.11 V to 0 V"),
        ('"-2.87 V"', '"-2 87 V"', "12: VCOM takes -5.11 V to 0 V"),
        ('"-2.87 V"', '"-2.875 V"', "12: '-2.875 V' is between two steps of VCOM"),
        ('"-2.87 V"', "true", "12: VCOM takes"),
        ('"-2.87 V"', '"-2.87 V', "12: not valid TOML"),
        ('"-2.87 V"', ("[" * 900 + "\n") * 5, "35: not valid TOML"),
        ('"-2.87 V"', '"\\u001b[2J"', "12: VCOM takes"),
        ("VSET", "vcom", "13: 'vcom' is there twice"),
        ("VSET", "VEST", "13: unknown key 'vest' (did you mean VSET?)"),
        ("VSET", "address", "13: unknown key 'address'"),
        ('UDLY1 = "3 ms"', "UDLY1 = 3", "21: UDLY1 takes 3 ms, 6 ms, 9 ms, 12 ms, or a raw code in quotes"),
    ],
    ids=lambda text: text[:20],
)
def test_a_damaged_image_is_refused_by_line(path, old, new, message):
    assert refusal(path, IMAGE.replace(old, new)).startswith(message)


def test_a_value_nested_too_deeply_to_print_is_refused(path):
    key = "a." * 490 + "a"
    nested = f"[{{{key} = [\n" + f"{{{key} = [\n" * 60 + "]}\n" * 61 + "]"
    assert refusal(path, IMAGE.replace("0x48", nested)) == "4: address must be a single value"


def test_an_image_of_another_part_is_refused(path):
    assert refusal(path, IMAGE, "tps65186").startswith("3: this image is for a tps65185")


def test_the_monitor_cannot_be_moved_by_an_image(path):
    text = images.shipped()["tpd12s015a"].read_text().replace("0x50", "0x51")
    assert refusal(path, text).startswith("4: tpd12s015a has no address of its own")


@pytest.mark.parametrize("source", [FROZEN, "tps65181b-1p3", "tps60251"])
def test_an_image_that_is_cut_short_anywhere_is_refused_at_its_last_line(path, source):
    text = image_format.render(images.load(source)[0]).rstrip()
    for length in range(len(text)):
        line = re.match(r"\d+", refusal(path, text[:length]))
        assert int(line[0]) == text[:length].rstrip().count("\n") + 1


@pytest.mark.parametrize("data", [bytes(512), b"\x7fELF\x02\x01\x01\x00\x90\x81", IMAGE.encode("utf-16")[:-1]])
def test_a_file_that_is_not_text_is_refused(path, data):
    assert "is not text" in refusal(path, data)


def test_the_size_limit_is_64_kib(path):
    path.write_text(IMAGE.ljust(64 * 1024))
    assert images.read(path).address == 0x48
    assert refusal(path, IMAGE.ljust(64 * 1024 + 1)) == " is larger than the limit of 64 KiB"
