"""The catalogue: the built-in parts, and parts that other packages add."""

import ast
import os
import re
import subprocess
import sys
import tomllib

import pytest

from pmicemu import UsageError, chips, kit
from tests.support.tools import ROOT, environment, pmicemu, refusal

EXAMPLE = ROOT / "examples" / "own_chip"
PAGE = (ROOT / "docs" / "your-own-chip.md").read_text(encoding="utf-8")
ADDRESSES = {
    **dict.fromkeys(("tps65180", "tps65180b", "tps65181", "tps65181b", "tps65186"), 0x48),
    "tps65185": 0x68,
    "tps651851": 0x68,
    "tps60251": 0x77,
    "tpd12s015a": 0x50,
    **dict.fromkeys(("pca9555", "pca9535", "tca9555", "pcal6416a", "mcp23017"), 0x20),
    "memory": 0x51,
}


def install(folder, name, points):
    """What an installer leaves in site-packages, as far as entry points go. Returns the environment to use it."""
    info = folder / f"{name}-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(f"[pmicemu.parts]\n{points}\n")
    return {"PYTHONPATH": os.pathsep.join(map(str, (folder, EXAMPLE))), "PYTHONDONTWRITEBYTECODE": 1}


@pytest.fixture
def with_example(tmp_path):
    project = tomllib.loads((EXAMPLE / "pyproject.toml").read_text())["project"]
    points = project["entry-points"]["pmicemu.parts"]
    return install(tmp_path, project["name"], "\n".join(f"{name} = {value}" for name, value in points.items()))


def python(*arguments, env):
    result = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, env=environment(**env))
    assert result.stderr == ""
    return result.stdout


@pytest.mark.parametrize(("part", "address"), ADDRESSES.items())
def test_each_part_is_found_in_any_letter_case(part, address):
    model = chips.model(part.upper())
    assert (part, address) == (model.PART, model.ADDRESS)


def test_every_built_in_part_is_in_one_family():
    assert sorted(part for parts in chips.families().values() for part in parts) == sorted(ADDRESSES)


def test_an_unknown_part_gets_the_nearest_and_the_choices():
    with pytest.raises(UsageError, match=r"'tps6025' \(did you mean tps60251\?\); choose from tps65180, "):
        chips.model("tps6025")


def test_the_example_prints_what_its_page_says(with_example):
    output = python(EXAMPLE / "try_it.py", env=with_example)
    assert output == "3.3\nVSET was changed while the output was on.\n"
    assert f"```text\n{output}```" in PAGE


def test_the_example_has_its_start_time_pin_and_fault(with_example):
    script = """
from pmicemu import Board
board = Board("ldo100", "tps65185")
board.transfer(0x2A, b"\\x00\\x81")
for step in (lambda: board.sleep(0.001), lambda: board.sleep(0.001), lambda: board["ldo100"].inject("SHORT")):
    step()
    print(board.transfer(0x2A, b"\\x01", 1)[0], board["ldo100"].pins["PGOOD"], board.findings)
"""
    assert python("-c", script, env=with_example) == "0 0 []\n1 1 []\n0 0 []\n"


def test_an_added_part_is_listed_described_and_has_images(with_example, tmp_path):
    assert re.search(r"\nldo100 +0x2a .* A made-up regulator\n", pmicemu("parts", env=with_example).stdout)
    assert "0=1.2 V, 1=1.8 V, 2=3.3 V" in pmicemu("parts", "LDO100", env=with_example).stdout
    pmicemu("image", "create", "ldo.toml", "-d", "ldo100", "--set", "vset=3.3V", env=with_example, cwd=tmp_path)
    script = "import sys, pmicemu; print(pmicemu.Board(images=sys.argv[1:]).transfer(0x2A, b'\\0', 1))"
    assert python("-c", script, tmp_path / "ldo.toml", env=with_example) == "b'\\x02'\n"


def test_a_variant_of_a_built_in_part_does_not_become_its_parent(tmp_path):
    (tmp_path / "variant.py").write_text("from pmicemu import chips\nclass V(chips.model('tps65185')): PART = 'v'")
    env = install(tmp_path, "variant", "v = variant:V")
    assert python("-c", "import pmicemu; print(pmicemu.Board('v'))", env=env) == "<Board v@0x68>\n"


@pytest.mark.parametrize("name", ["ldo100.py", "pyproject.toml", "try_it.py"])
def test_the_page_shows_each_file_of_the_example_whole(name):
    assert (EXAMPLE / name).read_text(encoding="utf-8") in re.findall(r"(?ms)^```\w+\n(.*?)^```", PAGE)


def test_the_example_imports_only_what_is_promised():
    tree = ast.parse((EXAMPLE / "ldo100.py").read_text(encoding="utf-8"))
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom)]
    assert [getattr(node, "module", None) for node in imports] == ["construct", "pmicemu.kit"]


def test_the_kit_keeps_every_name_that_it_has_promised():
    promised = {"Chip", "Fault", "Pin", "Rule", "Setting", "Written", "Register", "RegisterMap", "Joined", "PanelPower"}
    promised |= {"Bit", "Bits", "Table", "Linear", "Signed", "Unused"}
    promised |= {"R", "RW", "E2", "CLEAR_ON_READ", "SELF_CLEARING", "REQUEST"}
    assert set(kit.__all__) == promised
    assert [name for name in promised if not (hasattr(kit, name) and re.search(rf"\b{name}\b", PAGE))] == []


BROKEN = {
    "absent": ("nowhere:Part", "", "ModuleNotFoundError: No module named 'nowhere'"),
    "raises": ("raises:Part", "raise RuntimeError('two\\nlines')", "RuntimeError: two\\nlines"),
    "exits": ("exits:Part", "raise SystemExit(0)", "SystemExit: 0"),
    "plain": ("plain:Part", "class Part: PART = 'plain'", "it must be a subclass of pmicemu.kit.Chip"),
    "misnamed": ("ldo100:LDO100", "", "with PART = 'misnamed'"),
    "homeless": ("homeless:Part", "from pmicemu.kit import Chip\nclass Part(Chip): PART = 'homeless'", "no ADDRESS"),
    "tps65185": ("ldo100:LDO100", "", "that name is taken"),
}


def test_broken_parts_get_a_line_each_and_leave_the_others_working(tmp_path, with_example):
    for name, (_, source, _) in BROKEN.items():
        (tmp_path / f"{name}.py").write_text(source)
    install(tmp_path, "broken", "\n".join(f"{name} = {value}" for name, (value, _, _) in BROKEN.items()))
    install(tmp_path, "damaged", "a line with no equals sign")

    listing = pmicemu("parts", env=with_example)
    assert listing.returncode == 0
    assert {line.split()[0] for line in listing.stdout.splitlines()} == {*ADDRESSES, "ldo100"}
    for line, (name, (value, _, reason)) in zip(listing.stderr.splitlines(), sorted(BROKEN.items()), strict=True):
        assert line.startswith(f"pmicemu: part {name} did not load from {value}: ")
        assert reason in line

    assert refusal(pmicemu("parts", "raises", env=with_example)).endswith("RuntimeError: two\\nlines")
    script = "import pmicemu; print(pmicemu.Board('tps65185', 'ldo100').transfer(0x68, b'\\x10', 1).hex())"
    assert python("-c", script, env=with_example) == "65\n"
