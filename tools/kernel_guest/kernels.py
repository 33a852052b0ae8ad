"""The guest's kernel: one of Debian's, or the user's own build."""

import lzma
import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from tools.kernel_guest import packages
from tools.kernel_guest.programs import GuestError, output


class Architecture(NamedTuple):
    debian: str
    linux: str
    image: str
    """Where a build leaves it."""
    triplet: str
    qemu_package: str

    def busybox(self) -> Path:
        home = packages.CACHE / f"busybox-{self.debian}"
        return packages.unpacked(home, lambda: [f"busybox-static:{self.debian}"]) / "bin" / "busybox"


AMD64 = Architecture("amd64", "x86", "arch/x86/boot/bzImage", "x86_64-linux-gnu", "qemu-system-x86")
ARM64 = Architecture("arm64", "arm64", "arch/arm64/boot/Image", "aarch64-linux-gnu", "qemu-system-arm")


class Kernel(ABC):
    architecture: Architecture
    release: str
    image: Path
    cache: Path | None = None
    """Where to keep what is built for it, if it never changes."""

    @abstractmethod
    def headers(self) -> Path:
        """What `make -C` takes to build a module."""

    @abstractmethod
    def stock_modules(self) -> dict[str, Path]:
        """What goes into /lib/modules/RELEASE, by its name there."""

    @abstractmethod
    def source(self, paths: Sequence[str]) -> Path:
        """A source tree that has at least these files, if the kernel has them."""

    @abstractmethod
    def bindings(self) -> Path:
        """The folder that has dt-bindings."""

    def is_built_in(self, option: str) -> bool:
        return f"CONFIG_{option}=y" in (self.headers() / ".config").read_text().splitlines()


def choose(architecture: Architecture, choice: str | None) -> Kernel:
    """Find the kernel for `choice`: a version, a folder, or None for the series that Debian installs by default."""
    if choice is not None and not re.fullmatch(r"[0-9]+\.[0-9][^/]*", choice):
        return OwnKernel(architecture, Path(choice))
    debian = architecture.debian
    images = _images(debian)
    releases = sorted(images, key=_numbers)
    if not releases:
        raise GuestError("apt knows none of Debian's kernels; this needs Debian, or your own build as --kernel FOLDER")
    if choice is None:
        default = packages.dependencies(f"linux-image-{debian}:{debian}", "linux-image-")[0]
        choice = _series(default.removeprefix("linux-image-"))
    matching = [release for release in releases if re.match(rf"{re.escape(choice)}(?![0-9])", release)]
    if not matching:
        newest = {_series(release): release for release in releases}
        offered = ", ".join(f"{series} (now {release})" for series, release in newest.items())
        raise GuestError(f"Debian has no kernel {choice!r} for {debian}; it has {offered}")
    # Debian keeps old images for longer than their headers, and a module cannot be built without those.
    headers = set(packages.names("linux-headers-"))
    with_headers = [release for release in matching if f"linux-headers-{release}" in headers]
    release = (with_headers or matching)[-1]
    return DebianKernel(architecture, release, images[release])


def _images(debian: str) -> dict[str, str]:
    """Give the image package of each release of the plain flavour, such as 6.1.0-59-amd64 or 6.12.121+deb12-amd64.

    A new release has only an unsigned image until Debian has signed it. QEMU boots either.
    """
    plain = re.compile(rf"linux-image-([0-9]+\.[0-9]+\.[0-9]+(?:-[0-9]+|\+[a-z0-9+]+)?-{debian})(?:-unsigned)?")
    images: dict[str, str] = {}
    for name in sorted(packages.names("linux-image-")):  # a signed image sorts first
        if found := plain.fullmatch(name):
            images.setdefault(found[1], name)
    return images


class DebianKernel(Kernel):
    cache: Path

    def __init__(self, architecture: Architecture, release: str, image_package: str) -> None:
        self.architecture = architecture
        self.release = release
        self.cache = packages.CACHE / release
        self._package = f"{image_package}:{architecture.debian}"
        self._tree = packages.unpacked(self.cache / "image", lambda: [self._package], _expand_modules)
        self.image = self._tree / "boot" / f"vmlinuz-{release}"

    def stock_modules(self) -> dict[str, Path]:
        folder = self._tree / "lib" / "modules" / self.release
        return {name: folder / name for name in ("kernel", *_MODULE_LISTS)}

    def headers(self) -> Path:
        name, home = f"linux-headers-{self.release}", self.cache / "headers"

        def wanted() -> list[str]:
            package = f"{name}:{self.architecture.debian}"
            return [package, *packages.dependencies(package, "linux-(?:headers|kbuild)-")]  # kbuild is this machine's

        def relocate(tree: Path) -> None:
            makefile = tree / "usr" / "src" / name / "Makefile"
            makefile.write_text(makefile.read_text().replace("/usr/src/", f"{home}/usr/src/"))

        return packages.unpacked(home, wanted, relocate) / "usr" / "src" / name

    def bindings(self) -> Path:
        return next(self.headers().parent.glob("*-common/include"))

    def source(self, paths: Sequence[str]) -> Path:
        """The archive stays packed, since all of it would be well over a gigabyte."""
        name = f"linux-source-{_series(self.release)}"

        def wanted() -> list[str]:
            version = packages.versions(self._package)[0]
            return [f"{name}={version}" if version in packages.versions(name) else name]

        folder = packages.unpacked(self.cache / "source", wanted) / "usr" / "src"
        if missing := [f"{name}/{path}" for path in paths if not (folder / name / path).exists()]:
            options = ("--use-compress-program=xz -T0", "--occurrence", "--no-same-owner")
            output("tar", "tar", "-xf", f"{name}.tar.xz", *options, "--", *missing, cwd=folder, may_fail=True)
        return folder / name


class OwnKernel(Kernel):
    """The folder that `make` built a kernel in: the source tree, or the one given as O=."""

    def __init__(self, architecture: Architecture, folder: Path) -> None:
        self.architecture = architecture
        self._folder = folder.resolve()
        for needed in (architecture.image, "include/config/kernel.release", "Module.symvers", "modules.order"):
            if not (folder / needed).is_file():
                raise GuestError(
                    f"--kernel takes a version such as 6.12, or the folder of a kernel built with modules; "
                    f"{str(folder)!r} has no {needed}"
                )
        self.image = self._folder / architecture.image
        self.release = (folder / "include/config/kernel.release").read_text().strip()

    def stock_modules(self) -> dict[str, Path]:
        modules = [Path(line).with_suffix(".ko") for line in (self._folder / "modules.order").read_text().split()]
        lists = {name: self._folder / name for name in _MODULE_LISTS}
        return lists | {f"kernel/{module}": self._folder / module for module in modules}

    def headers(self) -> Path:
        return self._folder

    def bindings(self) -> Path:
        return self.source([]) / "include"

    def source(self, paths: Sequence[str]) -> Path:
        return self._folder / "source" if (self._folder / "source").is_dir() else self._folder


_MODULE_LISTS = ("modules.order", "modules.builtin", "modules.builtin.modinfo")


def _numbers(release: str) -> list[int]:
    return [int(number) for number in re.findall(r"[0-9]+", release)]


def _series(release: str) -> str:
    return ".".join(release.split(".")[:2])


def _expand_modules(tree: Path) -> None:
    """Once here, not in each run of depmod and under emulation."""

    def expand(module: Path) -> None:
        module.with_suffix("").write_bytes(lzma.decompress(module.read_bytes()))
        module.unlink()

    with ThreadPoolExecutor() as threads:
        list(threads.map(expand, list(tree.rglob("*.ko.xz"))))
