"""Levels into bytes. sigrok-cli writes the files and decodes them too."""

import random
import zipfile
from itertools import pairwise

import pytest

from pmicemu import UsageError
from pmicemu.traces.captures.steps import Level
from tests.traces.captures.wires import DECODED, TRAFFIC, decoded, draw, opened, session, sigrok, sigrok_decodes


def random_traffic(seed):
    chance, words = random.Random(seed), []
    for _ in range(12):
        for _ in range(chance.randint(1, 3)):
            words += ["S", *(f"{chance.randrange(256):02x}+" for _ in range(chance.randint(1, 5)))]
        words[-1:] = [words[-1][:2] + chance.choice("+-"), "P"]
    return " ".join(words)


@pytest.mark.parametrize(("output", "lag"), [("srzip", 0), ("srzip", 5), ("vcd", 2)])
def test_what_sigrok_writes_decodes_as_sigrok_decodes_it(tmp_path, output, lag):
    (tmp_path / "raw").write_bytes(draw(random_traffic(lag), lag=lag, stretch=37))
    read = ["-i", tmp_path / "raw", "-I", "binary:numchannels=8:samplerate=1000000", "-C", "0=SCL,1=SDA"]
    sigrok(*read, "-o", tmp_path / "a.sr")
    sigrok("-i", tmp_path / "a.sr", "-O", output, "-o", tmp_path / "b")
    assert decoded(tmp_path / "b") == sigrok_decodes(tmp_path / "a.sr")
    assert decoded(tmp_path / "b").count("P") == 12


def test_a_capture_may_begin_and_end_in_mid_byte(tmp_path):
    samples = draw()
    whole = session(tmp_path / "a.sr", samples[250:-75])
    assert decoded(whole) == "w33! P w68 03 9c 00! P w68 P r68 00 P" == sigrok_decodes(whole) + " P"


def test_spikes_on_either_line_are_dropped(tmp_path):
    samples = bytearray(draw(half=20, lag=6))
    for place in range(7, len(samples), 53):
        samples[place] ^= 1 + place % 2
    assert decoded(session(tmp_path / "a.sr", samples, rate="4 MHz")) == DECODED


def test_data_that_moves_just_before_the_clock_falls_is_no_stop(tmp_path):
    samples = draw(half=20, lag=0)
    early = bytes(now & 1 | later & 2 for now, later in pairwise(samples))
    assert decoded(session(tmp_path / "a.sr", early, rate="4 MHz")) == DECODED


def test_a_garbled_transfer_is_counted_and_the_rest_kept(tmp_path):
    cut = draw("S d0+ 55+")[:-42] + draw("P")[10:]
    capture = opened(session(tmp_path / "a.sr", draw() + cut + draw()))
    assert (sum(hasattr(step, "address") for step in capture.steps()), capture.broken) == (13, 1)


def test_wide_samples_in_pieces_that_split_them(tmp_path):
    samples = b"".join(bytes([n % 256, 0, (now & 1) << 7 | now >> 1]) for n, now in enumerate(draw()))
    names = ["pixel clock", *[""] * 15, "SDA", *[""] * 6, "SCL"]
    pieces = {f"logic-1-{n + 1}": samples[n * 401 : n * 401 + 401] for n in reversed(range(len(samples) // 401 + 1))}
    assert decoded(session(tmp_path / "a.sr", None, names, width=3, **pieces)) == DECODED


def test_pieces_in_which_nothing_moves_take_their_time(tmp_path):
    pieces = {f"logic-1-{number}": b"\3" * 1000 for number in range(1, 6)} | {"logic-1-6": draw()}
    path = session(tmp_path / "a.sr", None, **pieces)
    assert (decoded(path), next(opened(path).steps()).began) == (DECODED, 5_010_000)


def test_the_first_version_has_one_piece(tmp_path):
    assert decoded(session(tmp_path / "a.sr", None, version="1", **{"logic-1": draw()})) == DECODED


def test_the_bus_is_found_by_its_behaviour_beside_a_faster_clock(tmp_path):
    samples = bytes(n % 2 | (now >> 1) << 1 | (n // 700 % 2) << 2 | (now & 1) << 3 for n, now in enumerate(draw() * 4))
    path = session(tmp_path / "a.sr", samples, ["D0", "D1", "D2", "D3"])
    assert opened(path).assumed == ["SCL is D3 and SDA is D1, by their behaviour"]
    assert decoded(path) == decoded(path, SCL="3", SDA="d1") == " ".join([DECODED] * 4)


def test_levels_come_in_order_among_the_bytes(tmp_path):
    samples = bytes(now | (n // 97 % 2) << 2 for n, now in enumerate(draw()))
    steps = list(opened(session(tmp_path / "a.sr", samples, ["SCL", "SDA", "nINT"])).steps([2]))
    assert [step.time for step in steps if isinstance(step, Level)] == list(range(97_000, len(samples) * 1000, 97_000))
    assert [step.time for step in steps] == sorted(step.time for step in steps)


@pytest.mark.parametrize("names", [("SCL", "SDA"), ("D0", "D1")])
@pytest.mark.parametrize("every", [7, 9, 13])
def test_too_few_samples_get_a_message(tmp_path, names, every):
    path = session(tmp_path / "a.sr", draw(" ".join([TRAFFIC] * 9))[::every], names, rate="500 kHz")
    with pytest.raises(UsageError, match="sampled too slowly to decode: at 500 kHz"):
        opened(path)


def test_two_samples_to_a_phase_are_enough(tmp_path):
    assert decoded(session(tmp_path / "a.sr", draw(half=2, lag=1))) == DECODED


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"names": ("SDA", "SCL")}, "seem to be swapped"),
        ({"names": ("A", "B"), "samples": bytes(1000)}, "no two channels behave like SCL and SDA; .* from A, B"),
        ({"rate": "fast"}, "needs a sample rate"),
        ({"width": 0}, "needs a unitsize"),
        ({"version": "3"}, "session version '3'"),
        ({"metadata": None}, "no sigrok session"),
        ({"metadata": "[device 1]\ntotal analog=1"}, "no logic channels"),
        ({"metadata": " " * 100_000}, "zip bomb"),
        ({"samples": None}, "has no samples"),
        ({"logic-1-3": b"\3"}, "piece 2 of its samples is missing"),
    ],
)
def test_refusals(tmp_path, options, message):
    with pytest.raises(UsageError, match=message):
        decoded(session(tmp_path / "a.sr", **{"samples": draw()} | options))


@pytest.mark.parametrize(
    ("field", "size", "copies", "message"),
    [
        ("file_size", 2**31, 1, "zip bomb"),
        ("file_size", 2**29, 40, "limit is 16 GiB"),
        ("compress_size", 10**6, 1, "overlap"),
    ],
)
def test_a_zip_bomb_is_refused_by_what_it_states(tmp_path, field, size, copies, message):
    path = session(tmp_path / "a.sr", draw())
    with zipfile.ZipFile(path, "a") as archive:
        for number in range(copies):
            archive.writestr(f"logic-1-{number + 2}", b"\3")
            setattr(archive.infolist()[-1], field, size)
    with pytest.raises(UsageError, match=message):
        opened(path)
