"""The shadow: the Pico's copy of each chip's registers, from which it answers when it cannot wait for the model.

A place is an index into SHADOW. A slot's first place is its base.
"""

from pmicemu.attach.pico.script.protocol import (
    CLEARED_BY_READ,
    FIXED_REGISTER,
    MOST_SLOTS,
    NEXT_POINTER,
    POINTER,
    READ_IS_FIXED,
    REGISTER_AT,
    SLOT_SIZE,
    WRITABLE,
)
from pmicemu.attach.pico.script.viper import micropython, ptr8

SHADOW = bytearray(MOST_SLOTS * SLOT_SIZE)
# For each register, how many of our own changes the model has yet to see. What it says meanwhile is out of date.
UNCONFIRMED = bytearray(MOST_SLOTS * SLOT_SIZE)


@micropython.viper
def step_pointer(base: int) -> int:
    """Move the pointer on. Returns the register that it was at."""
    shadow = ptr8(SHADOW)
    pointer = shadow[base + POINTER]
    shadow[base + POINTER] = shadow[base + NEXT_POINTER + pointer]
    return shadow[base + REGISTER_AT + pointer]


@micropython.viper
def next_register_to_read(base: int) -> int:
    shadow = ptr8(SHADOW)
    if shadow[base + READ_IS_FIXED]:
        return shadow[base + FIXED_REGISTER]
    return int(step_pointer(base))


@micropython.viper
def read_register(place: int) -> int:
    shadow = ptr8(SHADOW)
    byte = shadow[place]
    shadow[place] = byte & (shadow[place + CLEARED_BY_READ] ^ 0xFF)
    return byte


@micropython.viper
def write_register(place: int, byte: int) -> None:
    shadow = ptr8(SHADOW)
    writable = shadow[place + WRITABLE]
    shadow[place] = shadow[place] & (writable ^ 0xFF) | byte & writable


@micropython.viper
def count_unconfirmed(place: int, change: int) -> None:
    unconfirmed = ptr8(UNCONFIRMED)
    unconfirmed[place] = unconfirmed[place] + change & 0xFF


@micropython.viper
def take_from_model(place: int, value: int) -> None:
    if not ptr8(UNCONFIRMED)[place]:
        ptr8(SHADOW)[place] = value
