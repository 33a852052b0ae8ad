"""The PIO programs. Each counts its input pins from SDA: 0 is SDA, 1 is SCL, and 2 is the START flag."""

# The assembler gives these functions their names: wait, jmp, x and the rest.
# ruff: noqa: F821
# mypy: ignore-errors

import rp2

from pmicemu.attach.pico.script import const

TARGET_HZ = const(25_000_000)
WATCH_HZ = const(62_500_000)
MATCHED = const(0x200)
"""What `target` pushes for its address is at least this. No order has it sample more than nine bits."""


@rp2.asm_pio(out_init=rp2.PIO.IN_LOW, set_init=rp2.PIO.IN_LOW)
def target():
    """Follow the bus for the address in Y. `out` pulls SDA, `set` pulls SCL, and the jump pin is the START flag.

    After seven matching bits, and after each order, it holds SCL, pushes a word and waits for the next order.
    An order has, from its top bit down: a count of clock pulses (4 bits), and a 1 for each pulse in which to pull SDA.
    The word after it has the level of SDA in each pulse. An order for no pulses leaves the transfer.

    Each edge of SCL is waited for twice, 80 ns apart, so that a spike is no edge.
    """
    label("idle")
    wait(1, pin, 2)
    wait(0, pin, 1)
    label("start")
    mov(isr, null)
    set(x, 6)
    label("address_bit")
    wait(1, pin, 1)[1]
    wait(1, pin, 1)
    in_(pins, 1)
    wait(0, pin, 1)[1]
    wait(0, pin, 1)
    jmp(pin, "start")
    jmp(x_dec, "address_bit")
    mov(x, isr)
    jmp(x_not_y, "idle")
    in_(null, 9)
    label("hold")
    set(pindirs, 1)
    push()
    pull()
    out(x, 4)
    out(pindirs, 1)[31]  # SDA's rise and set-up time
    set(pindirs, 0)
    jmp(x_dec, "pulse")
    jmp("idle")
    label("pulse")
    wait(1, pin, 1)[1]
    wait(1, pin, 1)
    in_(pins, 1)
    wait(0, pin, 1)[1]
    wait(0, pin, 1)
    jmp(pin, "start")
    out(pindirs, 1)
    jmp(x_dec, "pulse")
    jmp("hold")


@rp2.asm_pio(set_init=rp2.PIO.OUT_LOW)
def watch_for_start():
    """Raise the START flag until the first bit of the address. The jump pin is SCL.

    SCL has to be high as SDA falls and still high 300 ns later, since a host may move SDA as soon as SCL falls.
    """
    label("again")
    wait(1, pin, 0)
    wait(0, pin, 0)
    jmp(pin, "perhaps")[17]
    jmp("again")
    label("perhaps")
    jmp(pin, "found")
    jmp("again")
    label("found")
    set(pins, 1)
    wait(0, pin, 1)
    wait(1, pin, 1)
    set(pins, 0)


@rp2.asm_pio()
def watch_for_stop():
    """Push a word for each STOP. The jump pin is SCL, which is looked at twice as for a START."""
    label("again")
    wait(0, pin, 0)
    wait(1, pin, 0)
    jmp(pin, "perhaps")[17]
    jmp("again")
    label("perhaps")
    jmp(pin, "found")
    jmp("again")
    label("found")
    push(noblock)
