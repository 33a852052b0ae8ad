"""Sessions of sigrok and PulseView: a zip of `metadata` and raw samples (libsigrok's session_file.c and srzip.c)."""

import configparser
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from pmicemu.traces.captures.decoder import Change
from pmicemu.traces.captures.sampled import Waves
from pmicemu.traces.captures.source import Source
from pmicemu.words.errors import UsageError, printable, quoted

_MAX_METADATA = 64 * 1024
_MAX_PIECE = 1024**3  # sigrok writes a few MiB to a piece; its first version wrote one piece
_MAX_WIDTH = 32  # bytes in a sample
_BLOCK = 8192  # samples; a block in which nothing moves costs one comparison
_READ = 32 * _BLOCK  # samples
_NONZERO = bytes([0, *[1] * 255])
_PREFIXES = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9}


class SigrokSession(Waves):
    format = "sigrok session"

    def __init__(self, source: Source) -> None:
        self._source = source
        self._still: dict[tuple[int, int, int], bytes] = {}
        """The one sample of each kind of piece in which nothing moves. Its like are not unpacked."""
        with self._archive() as archive:
            self._check_sizes(archive)
            device = self._device(archive)
            self._pieces = self._find_pieces(archive, device["capturefile"])
        if not device.get("samplerate"):
            self.assumed_rate = "1 MHz"
        given = device.get("samplerate") or self.assumed_rate
        rate = re.fullmatch(r"(\d{1,12}(?:\.\d{1,12})?) *([kmg]?)(?:hz)?", given.lower())
        self._rate = round(float(rate[1]) * _PREFIXES[rate[2]]) if rate else 0
        if not 0 < self._rate <= 10**11:
            raise source.problem(f"needs a sample rate such as 4 MHz, and has {quoted(given)}")
        self.sample = max(1, 10**9 // self._rate)
        width = device.get("unitsize", "")
        if width not in map(str, range(1, _MAX_WIDTH + 1)):
            raise source.problem(f"needs a unitsize from 1 to {_MAX_WIDTH}, and has {quoted(width)}")
        self._width = int(width)
        self.names = [device.get(f"probe{number}", "") for number in range(1, 8 * self._width + 1)]

    def changes(self, mask: int) -> Iterator[Change]:
        width, rate = self._width, self._rate
        wanted = int.from_bytes(mask.to_bytes(width, "little") * _BLOCK, "little")
        last, count, levels = b"", 0, 0
        for block, repeats in self._blocks():
            if not last:
                last = block[:width]
                levels = int.from_bytes(last, "little") & mask
                yield 0, levels
            delayed, last = last + block[:-width], block[-width:]
            if block != delayed:
                # Long integers do in C what a loop over the samples could not do in time.
                moved = (int.from_bytes(block, "little") ^ int.from_bytes(delayed, "little")) & wanted
                marks = moved.to_bytes(len(block), "little").translate(_NONZERO)
                at = marks.find(1)
                while at >= 0:
                    if width == 1:
                        levels = block[at] & mask
                    else:
                        at -= at % width
                        levels = int.from_bytes(block[at : at + width], "little") & mask
                    yield (count + at // width) * 1_000_000_000 // rate, levels
                    at = marks.find(1, at + width)
            count += len(block) // width + repeats
        if not count:
            raise self._source.problem("has no samples")
        yield count * 1_000_000_000 // rate, levels

    def _blocks(self) -> Iterator[tuple[bytes, int]]:
        """Whole samples, and how many more times the last one follows."""
        width, total, done, rest = self._width, sum(piece.file_size for piece in self._pieces), 0, b""
        with self._archive() as archive:
            for piece in self._pieces:
                mark = (piece.CRC, piece.file_size, piece.compress_size)
                if mark in self._still and not rest:
                    done += piece.file_size
                    yield self._still[mark], piece.file_size // width - 1
                    continue
                sample, still = b"", not rest and not piece.file_size % width
                with archive.open(piece) as file:
                    while data := file.read(_READ * width):
                        done += len(data)
                        self._source.on_progress(done / total)
                        sample = sample or data[:width]
                        still = still and data == sample * (len(data) // width)
                        data = rest + data
                        whole = len(data) - len(data) % width
                        rest = data[whole:]
                        for start in range(0, whole, _BLOCK * width):
                            yield data[start : min(whole, start + _BLOCK * width)], 0
                if still and sample:
                    self._still[mark] = sample

    @contextmanager
    def _archive(self) -> Iterator[zipfile.ZipFile]:
        try:
            with zipfile.ZipFile(self._source.path) as archive:
                yield archive
        except UsageError:
            raise
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, OverflowError) as error:
            raise self._source.problem(f"is a damaged or cut-off zip file: {printable(error)}") from None

    def _check_sizes(self, archive: zipfile.ZipFile) -> None:
        """Before anything is unpacked. zipfile holds each member to the size that it states."""
        members = archive.infolist()
        if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
            raise self._source.problem("is not packed as sigrok packs a session; save it again with sigrok")
        if sum(member.compress_size for member in members) > self._source.size:
            raise self._source.problem("has members that overlap or are cut off: it is damaged, or a zip bomb")
        for member in members:
            limit = _MAX_METADATA if member.filename in ("version", "metadata") else _MAX_PIECE
            if member.file_size > limit:
                size = f"{quoted(member.filename)} would unpack to {member.file_size} bytes"
                raise self._source.problem(f"{size}, and the limit is {limit}: it is damaged, or a zip bomb")

    def _device(self, archive: zipfile.ZipFile) -> dict[str, str]:
        if not {"version", "metadata"} <= set(archive.namelist()):
            raise self._source.problem("is a zip file, but no sigrok session; from Saleae Logic, export a CSV")
        with archive.open("version") as file:
            version = file.read(_MAX_METADATA).decode(errors="replace").strip()
        if version not in ("1", "2"):
            raise self._source.problem(f"has session version {quoted(version)}, and this pmicemu reads 1 and 2")
        parser = configparser.ConfigParser(delimiters=("=",), interpolation=None, strict=False)
        try:
            with archive.open("metadata") as file:
                parser.read_string(file.read(_MAX_METADATA).decode("utf-8-sig", errors="replace"))
        except configparser.Error:
            raise self._source.problem("has damaged metadata") from None
        for section in parser.sections():
            if section.startswith("device ") and "capturefile" in parser[section]:
                return {key: value.replace("\\s", " ") for key, value in parser[section].items()}
        raise self._source.problem("has no logic channels")

    def _find_pieces(self, archive: zipfile.ZipFile, stem: str) -> list[zipfile.ZipInfo]:
        pattern = re.compile(re.escape(stem) + r"(?:-(\d{1,9}))?")
        found = {int(match[1] or 1): m for m in archive.infolist() if (match := pattern.fullmatch(m.filename))}
        numbers = range(1, len(found) + 1)
        if missing := [number for number in numbers if number not in found]:
            raise self._source.problem(f"is damaged: piece {missing[0]} of its samples is missing")
        self._source.check_size(sum(piece.file_size for piece in found.values()))
        return [found[number] for number in numbers]
