"""Sets the Pico up, and runs its loop: the bus, the deadlines, the pins and the computer's commands, in turn.

Nothing in the loop allocates memory, because a garbage collection takes longer than a host waits.
"""

import select
import sys

import rp2
from machine import Pin

from pmicemu.attach.pico.script.hardware import (
    FIFO_STATUS,
    GPIO_IN,
    GPIO_OE_CLEAR,
    GPIO_OE_SET,
    PIO0,
    PIO1,
    RX_EMPTY,
    RX_FIFO,
    SIO,
    STOP_WATCHER,
    microseconds,
)
from pmicemu.attach.pico.script.programs import TARGET_HZ, WATCH_HZ, target, watch_for_start, watch_for_stop
from pmicemu.attach.pico.script.protocol import (
    ABANDONED,
    ANSWER,
    COMMAND_SIZE,
    CONFIRM,
    HEARTBEAT,
    HELLO,
    MOST_SLOTS,
    PATIENCE,
    PINS,
    PULL,
    RETRY_AFTER,
    SCL_PIN,
    SDA_PIN,
    SET,
    SILENCE_LIMIT,
    STALL_LIMIT,
    START_PIN,
    STOPPED,
    TIME_MASK,
    VERSION,
)
from pmicemu.attach.pico.script.shadow import SHADOW, count_unconfirmed, take_from_model
from pmicemu.attach.pico.script.transfer import (
    DIRECTION,
    HOST_WAITS,
    IS_OPEN,
    MODELS_ACK,
    NOTHING,
    SINCE,
    SLOT,
    STATE,
    WAITING_FOR,
    end_transfer,
    go_on_without_the_model,
    take_answer,
    take_word,
)
from pmicemu.attach.pico.script.uplink import queue_event, send_oldest_event
from pmicemu.attach.pico.script.viper import micropython, ptr8, ptr32

COMMAND = bytearray(COMMAND_SIZE)
LETTING_GO = [rp2.asm_pio_encode(text, 0) for text in ("mov(osr, null)", "out(pindirs, 1)", "set(pindirs, 0)")]
targets: list[rp2.StateMachine] = []  # a state machine for each slot

usb_has_data = select.poll()
usb_has_data.register(sys.stdin, select.POLLIN)
usb_read = sys.stdin.buffer.readinto  # type: ignore[union-attr]


def serve(addresses: list[int], shadow: bytes, inputs: int, outputs: int) -> None:
    """Serve until the computer says to stop, or has gone. However it ends, every line is let go."""
    SHADOW[: len(shadow)] = shadow
    sda = Pin(SDA_PIN, Pin.IN, None)
    scl = Pin(SCL_PIN, Pin.IN, None)
    flag = Pin(START_PIN, Pin.IN, None)
    for number in range(24):
        if inputs >> number & 1:
            Pin(number, Pin.IN, Pin.PULL_DOWN)
        elif outputs >> number & 1:
            Pin(number, Pin.IN, None, value=0)
    machines = [
        rp2.StateMachine(4, watch_for_start, WATCH_HZ, in_base=sda, jmp_pin=scl, set_base=flag),
        rp2.StateMachine(4 + STOP_WATCHER, watch_for_stop, WATCH_HZ, in_base=sda, jmp_pin=scl),
    ]
    for slot, address in enumerate(addresses):
        machine = rp2.StateMachine(slot, target, TARGET_HZ, in_base=sda, out_base=sda, set_base=scl, jmp_pin=flag)
        machine.put(address)
        machine.exec("pull()")
        machine.exec("mov(y, osr)")
        targets.append(machine)
        machines.append(machine)
    micropython.kbd_intr(-1)  # a command may have a byte that is Ctrl-C
    try:
        queue_event(HELLO, microseconds(), VERSION)
        for machine in machines:
            machine.active(1)
        loop(inputs, outputs)
    finally:
        sda.init(Pin.IN, None)
        scl.init(Pin.IN, None)
        pull_outputs(outputs, 0)
        for machine in machines:
            machine.active(0)
        micropython.kbd_intr(3)


@micropython.viper
def loop(inputs: int, outputs: int) -> None:
    state = ptr32(STATE)
    sio = ptr32(SIO)
    levels = -1
    heard = int(microseconds())
    beat = heard
    while True:
        follow_bus()
        now = int(microseconds())
        waited = now - state[SINCE] & TIME_MASK
        if waited > PATIENCE:
            keep_deadlines(waited)
        is_due = sio[GPIO_IN] & inputs != levels or now - beat & TIME_MASK > HEARTBEAT
        # An address is stamped with the time of its seventh bit, so no later stamp may go before it.
        if is_due and state[WAITING_FOR] != DIRECTION:
            levels = sio[GPIO_IN] & inputs
            beat = now
            queue_event(PINS, now, levels)
        send_oldest_event()
        for _ in usb_has_data.ipoll(0):  # type: ignore[attr-defined]
            heard = now
            if not obey(outputs):
                return
        if now - heard & TIME_MASK > SILENCE_LIMIT:
            raise OSError("the computer was silent for too long")


@micropython.viper
def follow_bus() -> None:
    targets_block = ptr32(PIO0)
    watchers_block = ptr32(PIO1)
    status = targets_block[FIFO_STATUS]
    # No STOP can come while a machine holds SCL, so any that is found now came before that machine's word.
    while not watchers_block[FIFO_STATUS] & RX_EMPTY << STOP_WATCHER:
        _ = watchers_block[RX_FIFO + STOP_WATCHER]
        end_transfer(STOPPED)
    for slot in range(MOST_SLOTS):
        if not status & RX_EMPTY << slot:
            take_word(slot, targets_block[RX_FIFO + slot])


@micropython.viper
def keep_deadlines(waited: int) -> None:
    state = ptr32(STATE)
    waiting_for = state[WAITING_FOR]
    if waiting_for >= MODELS_ACK:
        # The full time is waited again at each question. That slows the host until the computer has caught up.
        go_on_without_the_model()
    elif waited > RETRY_AFTER:
        state[HOST_WAITS] = 0
    elif waited > STALL_LIMIT and (state[IS_OPEN] or waiting_for != NOTHING):
        let_go(state[SLOT])
        end_transfer(ABANDONED)


def let_go(slot: int) -> None:
    """Take a machine out of its transfer, and release both lines."""
    machine = targets[slot]
    machine.active(0)
    machine.restart()
    for instruction in LETTING_GO:
        machine.exec(instruction)
    while machine.rx_fifo():
        machine.get()
    machine.active(1)


@micropython.viper
def obey(outputs: int) -> bool:
    """Carry out one command. Returns whether to go on."""
    usb_read(COMMAND)
    command = ptr8(COMMAND)
    kind = command[0]
    place = command[1] | command[2] << 8
    if kind == ANSWER:
        take_answer(command[1])
    elif kind == CONFIRM:
        count_unconfirmed(place, -1)
        take_from_model(place, command[3])
    elif kind == SET:
        take_from_model(place, command[3])
    elif kind == PULL:
        pull_outputs(outputs, place | command[3] << 16)
    else:
        return False
    return True


@micropython.viper
def pull_outputs(outputs: int, low: int) -> None:
    sio = ptr32(SIO)
    sio[GPIO_OE_SET] = outputs & low
    sio[GPIO_OE_CLEAR] = outputs & (low ^ outputs)
