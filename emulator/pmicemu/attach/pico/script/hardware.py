"""The RP2040's registers that the loop uses. Each is a word's index from its block's address (datasheet, 2.2)."""

from pmicemu.attach.pico.script import const
from pmicemu.attach.pico.script.protocol import TIME_MASK
from pmicemu.attach.pico.script.viper import micropython, ptr32

PIO0 = const(0x50200000)  # runs `target`, a machine for each slot
PIO1 = const(0x50300000)  # runs the two watchers
FIFO_STATUS = const(1)
RX_EMPTY = const(0x100)  # in FIFO_STATUS, for machine 0. The other machines' bits follow.
TX_FIFO = const(4)
RX_FIFO = const(8)
STOP_WATCHER = const(1)  # its machine in PIO1

SIO = const(0xD0000000)
GPIO_IN = const(1)
GPIO_OE_SET = const(9)
GPIO_OE_CLEAR = const(10)

IO_BANK0 = const(0x40014000)
EDGES_SEEN = const(60)  # INTR0. An edge sets its bit, and writing a 1 clears that.
SDA_EDGES = const(0xC)

TIMER = const(0x40054000)
TIME_RAW_LOW = const(10)


@micropython.viper
def microseconds() -> int:
    return ptr32(TIMER)[TIME_RAW_LOW] & TIME_MASK
