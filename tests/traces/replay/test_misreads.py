"""Captures that are easy to misread, and other people's chips."""

import pytest

from pmicemu import Board
from pmicemu.traces.recording import recording
from tests.support.tools import refusal
from tests.traces.captures.wires import draw, session, sigrok


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(text, encoding="utf-8"):
    with open("capture", "w", encoding=encoding, newline="") as file:
        file.write(text)
    return "capture"


def texts(report):
    return [transfer["text"] for transfer in report["transfers"]]


def kernel(*transfers):
    """Each is a time, what is written, what is read or None, and perhaps an error."""
    lines = []
    for transfer in transfers:
        if isinstance(transfer, str):
            lines.append(transfer)
            continue
        time, written, read, *error = transfer
        events = [f"i2c_write: i2c-3 #0 a=068 f=0000 l={len(written.split('-'))} [{written}]"]
        if read:
            events.append(f"i2c_read: i2c-3 #1 a=068 f=0001 l={len(read.split('-'))}")
            events += [] if error else [f"{events[-1].replace('read', 'reply')} [{read}]"]
        count = 2 if read else 1
        events.append(f"i2c_result: i2c-3 n={count} ret={error[0] if error else count}")
        lines += [f"  demo-57 [000] ..... {time + 1e-4 * n:.6f}: {event}" for n, event in enumerate(events)]
    return "\n".join(lines) + "\n"


REVID = (100, "10", "65")
REVID_AND_VCOM = ["0x68 read  REVID=0x65", "0x68 write VCOM1=0xa0"]


@pytest.mark.parametrize("downsample", [1, 5, 25, 100])
def test_sigroks_csv_has_the_times_of_its_session(replay, downsample):
    board = Board(scl=10_000)
    with recording(board, "a.vcd"):
        board.sleep(0.005)
        board.transfer(0x68, b"\x10", 1)
        board.sleep(0.001)
    sigrok("-i", "a.vcd", "-I", f"vcd:downsample={downsample}", "-C", "SCL,SDA", "-o", "a.sr")
    sigrok("-i", "a.sr", "-O", "csv:time=true:dedup=true:label=channel", "-o", "a.csv")
    assert replay("a.csv")["transfers"][0]["time"] == pytest.approx(0.005, abs=2e-4)


def test_whole_numbers_with_no_unit_are_not_taken_for_seconds(cli):
    assert "no unit" in refusal(
        cli(f"replay {saved('Time,SCL,SDA' + ''.join(f'{chr(10)}{n},1,1' for n in range(30)))}")
    )


EXPORT = "Time [s],Packet ID,Address,Data,Read/Write,ACK/NAK\n"


def test_a_faster_neighbour_or_a_pause_in_a_read_splits_no_transfer(replay):
    rows = ["0.001,0,0x5D,0x81,Write,ACK", "0.0010225,0,0x5D,0x4E,Write,ACK"]
    rows += ["0.011,0,0x68,0x03,Write,ACK", "0.01109,0,0x68,0xA0,Write,ACK"]
    rows += ["0.02,0,0x68,0x0F,Write,ACK", "0.0202,0,0x68,0x00,Read,ACK", "0.025,0,0x68,0x65,Read,NAK"]
    report = replay(saved(EXPORT + "\n".join(rows) + "\n"))
    assert texts(report) == ["0x68 write VCOM1=0xa0", "0x68 read  PG=0x00  REVID=0x65"]
    assert "this export has no STOPs" in report["assumed"][0]


def test_time_outs_are_listed_and_fail_a_strict_replay(replay, cli):
    path = saved(kernel(REVID, (101, "01-80", None, -110), (103, "0f", "00", -110)))
    assert [failure["text"] for failure in replay(path)["failed"]] == 2 * [
        "a transfer to 0x68 timed out, as with BUS_STUCK"
    ]
    assert cli(f"replay {path} --strict").returncode == 1


@pytest.mark.parametrize("loss", ["CPU:0 [LOST 2 EVENTS]", "CPU:1 [12 EVENTS DROPPED]"])
def test_lost_events_are_named_and_no_fault_is_blamed(replay, loss):
    before, after = (100.1, "03", "7d"), (100.2, "03", "a0")
    report = replay(saved(kernel(REVID, before, loss, after)))
    assert (report["differences"], "lost events" in report["missing"][0]) == ([], True)
    assert replay(saved(kernel(REVID, before, after)))["differences"] != []


@pytest.mark.parametrize(
    ("kind", "named"), [("reply", "no reply event"), ("write", "lacks some write events"), ("result", "no result")]
)
def test_a_kind_of_event_that_is_filtered_out_is_named(replay, kind, named):
    whole = kernel(REVID, (100.1, "03-a0", None), (100.2, "03", "a0"), (100.3, "0f", "00"))
    path = saved("".join(line for line in whole.splitlines(True) if f"i2c_{kind}" not in line))
    report = replay(path, "-d tps65185")
    assert (report["differences"], report["findings"], named in report["missing"][0]) == ([], [], True)


def test_a_flag_may_have_been_read_before_the_capture(replay):
    assert replay(saved(kernel(REVID, (100.001, "00", "17"), (100.002, "08", "00"))))["differences"] == []


def test_two_overloaded_rails_are_named(replay):
    (causes,) = {
        *replay(saved(kernel(REVID, (100.01, "01-80", None), (100.5, "0f", "b2"), (100.6, "08", "48"))))["causes"]
    }
    assert ("VDDH_load" in causes, "VEE_load" in causes) == (True, True)


@pytest.mark.parametrize(
    "traffic",
    [
        "S d0+ 00+ S d1+ 30+ 35+ 12+ 03+ 15+ 06+ 24- P",  # a real-time clock is read
        "S d0+ 00+ 30+ 35+ 12+ 03+ P",  # and set
        "S a0+ 00+ S a1+ c0+ 47+ 05+ 31+ 21+ 00+ 00+ 04- P",  # an EEPROM
        "S 90+ 00+ S 91+ 19+ 80- P",  # a thermometer
    ],
)
def test_another_makers_chip_is_not_taken_for_ours(cli, traffic):
    assert "no part that pmicemu knows" in refusal(cli(f"replay {session('a.sr', draw(traffic))}"))


def test_a_monitor_that_misses_a_transfer_is_not_blamed_on_pins_that_nobody_probed(replay):
    traffic = "S a0- P S a0+ 00+ S a1+ 00+ ff+ ff+ ff+ ff+ ff+ ff+ 00- P"
    report = replay(session("a.sr", draw(traffic)))
    assert (report["chips"][0]["part"], report["findings"], report["differences"]) == ("tpd12s015a", [], [])


def test_a_session_with_no_sample_rate_is_read_and_says_so(replay):
    report = replay(session("a.sr", draw("S d0+ 10+ S d1+ 65- P"), rate=""))
    assert texts(report) == ["0x68 read  REVID=0x65"]
    assert "the sample rate is 1 MHz, since the file gives none" in report["assumed"]


def test_a_host_may_give_one_more_clock_after_a_nack(replay):
    def bits(byte, ack):
        return [level for bit in f"{byte:08b}{ack}" for level in ((0, int(bit)), (1, int(bit)), (0, int(bit)))]

    start, one_more = [(0, 1), (1, 1), (1, 0), (0, 0)], [(0, 1), (1, 1), (0, 1)]
    levels = [(1, 1)] + 4 * (start + bits(0xD0, 1) + one_more) + start + bits(0xD0, 0) + [(0, 0), (1, 0), (1, 1)]
    rows = [f"{n * 4e-6:.6f},{scl},{sda}" for n, (scl, sda) in enumerate([*levels, (1, 1)])]
    report = replay(saved("\n".join(["Time [s],SCL,SDA", *rows, ""])), "-d tps65185")
    assert ([s["acked"] for s in report["transfers"][0]["segments"]], report["broken"]) == ([False] * 4 + [True], 0)


@pytest.mark.parametrize("form", ["sample numbers", "bare", "PulseView", "unshifted"])
def test_sigroks_annotations(replay, form):
    session("a.sr", draw("S d0+ 10+ S d1+ 65- P S d0+ 03+ a0+ P"))
    decoder = "i2c:scl=SCL:sda=SDA" + ":address_format=unshifted" * (form == "unshifted")
    text = sigrok("-i", "a.sr", "-P", decoder, *["--protocol-decoder-samplenum"] * (form != "bare"))
    if form == "PulseView":
        text = text.replace("i2c-1:", "I²C: Address/Data:").replace("\n", "\r\n")
    assert texts(replay(saved(text, "utf-16"))) == REVID_AND_VCOM


@pytest.mark.parametrize(("write", "read"), [("0xD0", "0xD1"), ("0x68", "0x68"), ("'208' (0xD0)", "'209' (0xD1)")])
def test_logic_1s_decoded_protocols(replay, write, read):
    results = [f"Setup Write to [{write}] + ACK", "0x10 + ACK", f"Setup Read to [{read}] + ACK", "0x65 + NAK"]
    results += [f"Setup Write to [{write}] + ACK", "0x03 + ACK", "0xA0 + ACK"]
    rows = [f"{n * 1e-4:.15f},I2C,{result}" for n, result in enumerate(results)]
    assert (
        texts(replay(saved("\n".join(["Time [s], Analyzer Name, Decoded Protocol Result", *rows, ""]))))
        == REVID_AND_VCOM
    )


@pytest.mark.parametrize("time", ["[23:59:59.999]", "[10:00:00]", ""])
def test_esphomes_log(replay, time):
    said = ["0x68 TX 03A0", "TX to 68 failed: not acked", "0x68 TX 10", "0x68 RX 65", "0x68 TX 03A0"]
    said += ["RX from 68 failed: timeout"]
    report = replay(saved("INFO Starting log\n" + "".join(f"{time}[VV][i2c.idf:155]: {line}\n" for line in said)))
    assert texts(report) == ["0x68 write NACK", "0x68 write pointer -> REVID", *REVID_AND_VCOM]
    assert len(report["failed"]) == 1
