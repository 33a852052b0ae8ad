"""Whatever a guest does, the board is as it was, and the next guest is served."""

import os
import stat
import struct
import time
from pathlib import Path
from random import Random

import pytest

from pmicemu.attach.virtio import server
from tests.attach.virtio.front_end import GUEST_BASE, INDIRECT, MEMORY, NEXT, QEMU_BASE, WRITE, descriptor
from tests.support.tools import eventually

WRITE_VCOM1 = struct.pack("<HHI", 0x68 << 1, 0, 0) + b"\x03\x11"


def assert_unharmed(rig):
    assert rig.i2c().start().transfer(0x68, b"\x03", 1) == b"\x7d"


def shrink_the_memory(driver):
    time.sleep(0.5)  # the back end looks at its rings once more after its last reply, and must have finished
    os.ftruncate(driver.file, 0)


def chain(driver, *entries):
    table = b"".join(entries)
    driver.ring.add_descriptor(descriptor(driver.place(table), len(table), INDIRECT))


def write_with_status_at(driver, address):
    chain(driver, descriptor(driver.place(WRITE_VCOM1), len(WRITE_VCOM1), NEXT, 1), descriptor(address, 1, WRITE))


MISDEEDS = {
    "1 bytes at 0x3fffffff are outside": lambda d: write_with_status_at(d, GUEST_BASE - 1),
    "1 bytes at 0x40100000 are outside": lambda d: write_with_status_at(d, GUEST_BASE + MEMORY),
    "has no end": lambda d: d.ring.add_descriptor(descriptor(GUEST_BASE, 1, NEXT, 0)),
    "descriptor 64 is not in": lambda d: d.ring.add_descriptor(descriptor(GUEST_BASE, 1, NEXT, 64)),
    "leads to another": lambda d: chain(d, descriptor(GUEST_BASE, 16, INDIRECT)),
    "more than 131072 bytes": lambda d: d.ring.add_descriptor(descriptor(GUEST_BASE, MEMORY)),
    "lacks its header": lambda d: d.ring.add(b"\xd0", 1),
    "or its status": lambda d: d.ring.add(WRITE_VCOM1, 0),
    "65 requests are said to wait": lambda d: d.ring.publish(65),
    "has shrunk": shrink_the_memory,
    "not vhost-user": lambda d: d.socket.sendall(b"GET / HTTP/1.1\r\n\r\n"),
    "request 999 is not supported": lambda d: d.send(999),
    "SET_VRING_NUM came with 1 bytes": lambda d: d.send(8, b"\0"),
    "power of two": lambda d: d.send(8, struct.pack("=II", 0, 3)),
    "no ring 1": lambda d: d.send(8, struct.pack("=II", 1, 4)),
    "share=on": lambda d: d.send(9, struct.pack("=II4Q", 0, 0, 1, 2, 3, 0)),
    "outside its file": lambda d: d.send(5, struct.pack("=I4x4Q", 1, GUEST_BASE, 2 * MEMORY, QEMU_BASE, 0), [d.file]),
    "no file for its kicks": lambda d: d.send(12, struct.pack("=Q", 0x100)),
}


@pytest.mark.parametrize("cause", MISDEEDS)
def test_a_bad_guest_is_dropped_with_the_cause(rig, cause):
    driver = rig.i2c().start()
    MISDEEDS[cause](driver)
    driver.ring.kick()
    assert driver.was_dropped()
    (warning,) = rig.warnings
    assert cause in warning
    assert_unharmed(rig)


def test_a_guest_that_dies_inside_a_transfer_leaves_nothing_of_it(rig):
    driver = rig.i2c().start()
    driver.add(0x68, b"\x03\x11", more=True)
    driver.ring.kick()
    driver.sync()
    assert rig.board.transfer(0x68, b"\x10", 1) == b"\x65"  # the board is not held meanwhile
    driver.close()
    assert_unharmed(rig)
    assert rig.warnings == []


def test_a_reboot_inside_a_transfer_leaves_nothing_of_it(rig):
    driver = rig.i2c().start()
    driver.transfer(0x68)
    driver.add(0x68, b"\x03\x11", more=True)
    driver.ring.kick()
    driver.sync()
    driver.reboot()
    assert driver.transfer(0x68, b"\x03", 1) == b"\x7d"


def test_a_qemu_that_stalls_inside_a_message_is_dropped(rig, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(server, "PATIENCE", 0.01)
        driver = rig.i2c()
        driver.socket.sendall(b"\1")
        assert driver.was_dropped()
    assert_unharmed(rig)


def test_a_second_guest_is_refused_and_the_first_goes_on(rig):
    first = rig.i2c().start()
    assert rig.i2c().was_dropped()
    assert first.transfer(0x68, b"\x10", 1) == b"\x65"
    assert "a guest has the device" in rig.warnings[0]


def test_noise_in_the_rings_stops_no_server_and_leaks_no_file(rig):
    def open_files():
        return len(list(Path("/proc/self/fd").iterdir()))

    before, random = open_files(), Random(0)
    for make in [rig.i2c, rig.gpio] * 40:
        driver = make().start()
        ring = random.choice(driver.rings)
        for _ in range(3):
            start = driver.place(random.randbytes(32))
            entries = (descriptor(start, random.randrange(12), *random.choices(range(4), k=2)) for _ in range(4))
            ring.add_descriptor(descriptor(driver.place(b"".join(entries)), 64, INDIRECT))
        ring.kick()
        driver.socket.shutdown(1)
        assert driver.was_dropped()
        driver.close()
    eventually(lambda: open_files() <= before)
    assert rig.i2c().start().transfer(0x68, b"\x10", 1) == b"\x65"
    assert rig.gpio().start().level(4) == 0


def test_the_folder_and_the_sockets_are_private(rig):
    modes = {path.name: stat.S_IMODE(path.stat().st_mode) for path in (rig.folder, *rig.folder.iterdir())}
    assert modes == {"virtio": 0o700, "i2c.sock": 0o600, "gpio.sock": 0o600}
    rig.stack.close()
    assert list(rig.folder.iterdir()) == []
