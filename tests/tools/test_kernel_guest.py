"""The guests' commands, as far as they go with no download. tests/guests boots them."""

import sys

import pytest

from tests.support.tools import ROOT

if sys.platform != "linux":
    pytest.skip("the guests need Linux", allow_module_level=True)

from tools.kernel_guest import command_line, kernels, packages, qemu
from tools.kernel_guest.__main__ import guest as x86
from tools.kernel_guest.arm64 import pokes
from tools.kernel_guest.arm64.__main__ import guest as arm64
from tools.kernel_guest.programs import GuestError

SCRIPT = "--script examples/kernel/try-driver.sh"
IMAGES = (
    "6.1.0-9-arm64 6.1.0-59-arm64-unsigned 6.1.0-59-arm64 6.1.0-60-arm64 6.1.0-61-rt-arm64 6.12-arm64 "
    "6.12.9+deb12-arm64 6.12.100+deb12-arm64 6.12.101+deb12-arm64-unsigned 6.12.102+deb12-arm64-16k "
    "6.12.102+deb12-amd64 arm64"
)
HEADERS = "6.1.0-9-arm64 6.1.0-59-arm64 6.12.101+deb12-arm64 6.12.102+deb12-amd64 6.12.103+deb12-arm64"


@pytest.mark.parametrize(
    ("command", "arguments", "cause"),
    [
        (x86, "", "needs a terminal"),
        (x86, "--module docs true", "Kbuild"),
        (x86, "--time-limit 0 true", "range"),
        (x86, "--kernel docs true", "has no arch/x86/boot/bzImage"),
        (arm64, "examples/kernel", "needs a terminal"),
        (arm64, f"nowhere {SCRIPT}", "does not exist"),
        (arm64, f"docs {SCRIPT}", "has no *.dtsi"),
        (arm64, f"--fragment tps6518 {SCRIPT}", "epdiy-v7, tpd12s015a, tps65185"),
        (arm64, "--script nowhere", "cannot be read"),
        (arm64, f"--board nowhere {SCRIPT}", "epdiy-v7"),
        (arm64, f"--kernel docs {SCRIPT}", "has no arch/arm64/boot/Image"),
        (arm64, f"--from-source ../x.c {SCRIPT}", "a C file in the kernel's tree"),
    ],
)
def test_bad_input_gets_one_line(monkeypatch, capsys, command, arguments, cause):
    monkeypatch.chdir(ROOT)
    monkeypatch.setattr(sys, "argv", ["guest", *arguments.split()])
    monkeypatch.setattr("signal.signal", lambda *_: None)
    monkeypatch.setattr(qemu, "program", lambda architecture: "qemu")
    assert command_line.main(command, "guest") == 125
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line


@pytest.fixture
def choose(monkeypatch):
    offered = {"linux-image-": IMAGES, "linux-headers-": HEADERS}
    monkeypatch.setattr(packages, "names", lambda prefix: [prefix + name for name in offered[prefix].split()])
    monkeypatch.setattr(packages, "dependencies", lambda package, prefix: ["linux-image-6.1.0-60-arm64"])
    monkeypatch.setattr(kernels, "DebianKernel", lambda architecture, release, package: (release, package))
    return lambda choice: kernels.choose(kernels.ARM64, choice)


@pytest.mark.parametrize(
    ("choice", "release", "suffix"),
    [
        (None, "6.1.0-59-arm64", ""),
        ("6.1", "6.1.0-59-arm64", ""),
        ("6.12", "6.12.101+deb12-arm64", "-unsigned"),
    ],
)
def test_a_version_means_its_newest_plain_kernel_with_an_image_and_headers(choose, choice, release, suffix):
    assert choose(choice) == (release, f"linux-image-{release}{suffix}")


def test_a_release_with_no_headers_can_still_be_asked_for(choose):
    assert choose("6.12.9")[0] == "6.12.9+deb12-arm64"


def test_a_version_that_debian_lacks_gets_those_that_it_has(choose):
    with pytest.raises(GuestError, match=r"it has 6\.1 \(now 6\.1\.0-60-arm64\), 6\.12 "):
        choose("6.6")


@pytest.mark.parametrize("words", [[], ["run", "true"], ["status", "--socket=other"]])
def test_the_guest_can_only_poke_its_own_board(words, socket_path):
    error, end = pokes.answer(words, str(socket_path))
    assert ("use the host" in error, end) == (True, "end 2")
