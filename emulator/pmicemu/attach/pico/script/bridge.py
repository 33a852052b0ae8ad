"""The Pico's main loop: it stands between the PIO machines, the shadow and the computer.

Nothing in the loop allocates memory, because a garbage collection takes longer than a host waits.
"""

import select
import sys
from time import ticks_us  # type: ignore[attr-defined]

import micropython
import rp2
from machine import Pin, mem32

from pmicemu.attach.pico.script.programs import MATCHED, TARGET_HZ, WATCH_HZ, target, watch_for_start, watch_for_stop
from pmicemu.attach.pico.script.protocol import (
    ABANDONED,
    ACCEPTED,
    ADDRESSED,
    ANSWER,
    COMMAND_SIZE,
    CONFIRM,
    DID_NOT_WAIT,
    GUESSED_ACK,
    GUESSED_BYTE,
    HEARTBEAT,
    HELLO,
    PATIENCE,
    PINS,
    PULL,
    READING,
    REFUSED,
    RETRY_AFTER,
    SCL_PIN,
    SDA_PIN,
    SET,
    SILENCE_LIMIT,
    STALL_LIMIT,
    START_PIN,
    STOPPED,
    TIME_MASK,
    TRIAL_HOLD,
    VERSION,
)
from pmicemu.attach.pico.script.shadow import Shadow
from pmicemu.attach.pico.script.uplink import Uplink

# RP2040 datasheet, 2.3.1.7 and 3.7.
SIO_GPIO_IN = 0xD0000004
SIO_GPIO_OE_SET = 0xD0000024
SIO_GPIO_OE_CLEAR = 0xD0000028

# Orders for `target`: a count of pulses, and a bit for each of the first eight in which SDA is pulled.
LEAVE = 0x000
TAKE_DIRECTION = 0x100
ACK_A_READ = 0x180
ACK_AND_TAKE_BYTE = 0x980
SEND_BYTE = 0x900
ORDER_SHIFT = 20

# What the transfer is waiting for.
NOTHING = 0
DIRECTION = 1
WRITTEN_BYTE = 2
HOSTS_ACK = 3
MODELS_ACK = 4
MODELS_BYTE = 5

SDA_SETTLES = 500  # microseconds, in which a host that waits has put its next bit on SDA


class Bridge:
    def __init__(self, addresses: list[int], shadow: bytes, inputs: int, outputs: int) -> None:
        self.shadow = Shadow(shadow)
        self.uplink = Uplink()
        self.inputs = inputs
        self.outputs = outputs
        self.command = bytearray(COMMAND_SIZE)
        self.waiting_for = NOTHING
        self.since = 0
        """When the transfer last moved."""
        self.slot = 0
        self.is_read = 0
        self.is_open = False
        """Whether the computer has been told of a transfer, and not of its end."""
        self.host_waits = False
        self.unanswered = 0
        self.sda = Pin(SDA_PIN, Pin.IN, None)
        self.scl = Pin(SCL_PIN, Pin.IN, None)
        flag = Pin(START_PIN, Pin.IN, None)
        self.starts = rp2.StateMachine(4, watch_for_start, WATCH_HZ, in_base=self.sda, jmp_pin=self.scl, set_base=flag)
        self.stops = rp2.StateMachine(5, watch_for_stop, WATCH_HZ, in_base=self.sda, jmp_pin=self.scl)
        self.targets = []
        for slot, address in enumerate(addresses):
            machine = rp2.StateMachine(
                slot, target, TARGET_HZ, in_base=self.sda, out_base=self.sda, set_base=self.scl, jmp_pin=flag
            )
            machine.put(address)
            machine.exec("pull()")
            machine.exec("mov(y, osr)")
            self.targets.append(machine)
        self.letting_go = [
            rp2.asm_pio_encode(text, 0) for text in ("mov(osr, null)", "out(pindirs, 1)", "set(pindirs, 0)")
        ]
        for number in range(24):
            if inputs >> number & 1:
                Pin(number, Pin.IN, Pin.PULL_DOWN)
            elif outputs >> number & 1:
                Pin(number, Pin.IN, None, value=0)

    def run(self) -> None:
        """Serve until the computer says to stop, or has gone. However it ends, every line is let go."""
        micropython.kbd_intr(-1)  # type: ignore[attr-defined]
        try:
            self.uplink.add(HELLO, ticks_us(), VERSION)
            for machine in [self.starts, self.stops] + self.targets:  # noqa: RUF005
                machine.active(1)
            self.loop()
        finally:
            self.sda.init(Pin.IN, None)
            self.scl.init(Pin.IN, None)
            mem32[SIO_GPIO_OE_CLEAR] = self.outputs
            for machine in [self.starts, self.stops] + self.targets:  # noqa: RUF005
                machine.active(0)
            micropython.kbd_intr(3)  # type: ignore[attr-defined]

    def loop(self) -> None:
        uplink = self.uplink
        commands = select.poll()
        commands.register(sys.stdin, select.POLLIN)
        levels = -1
        heard = beat = ticks_us()
        while True:
            self.follow_bus()
            now = ticks_us()
            self.keep_deadlines((now - self.since) & TIME_MASK)
            new_levels = mem32[SIO_GPIO_IN] & self.inputs
            # An address is stamped with the time of its seventh bit, so no later stamp may go before it.
            if (new_levels != levels or (now - beat) & TIME_MASK > HEARTBEAT) and self.waiting_for != DIRECTION:
                levels = new_levels
                beat = now
                uplink.add(PINS, now, levels & 0xFF, levels >> 8 & 0xFF, levels >> 16)
            if uplink.waiting:
                uplink.send_oldest()
            for _ in commands.ipoll(0):  # type: ignore[attr-defined]
                heard = now
                if not self.obey():
                    return
            if (now - heard) & TIME_MASK > SILENCE_LIMIT:
                raise OSError("the computer was silent for too long")

    def follow_bus(self) -> None:
        slot = 0
        for machine in self.targets:
            if machine.rx_fifo():
                break
            slot += 1
        # No STOP can come while a machine holds SCL, so any that is found now came before that machine's word.
        while self.stops.rx_fifo():
            self.stops.get()
            self.end_transfer(STOPPED)
        if slot < len(self.targets):
            self.take_word(slot, self.targets[slot].get())

    def take_word(self, slot: int, word: int) -> None:
        """Go on from where a machine holds SCL."""
        if word >= MATCHED:
            self.begin_address(slot)
        elif self.waiting_for == WRITTEN_BYTE:
            self.take_written_byte(word & 0xFF)
        elif self.waiting_for == DIRECTION:
            self.take_direction(word & 1)
        elif self.waiting_for == HOSTS_ACK and not word & 1:
            self.since = ticks_us()
            self.ask(READING, MODELS_BYTE)
        else:  # the host's NACK, or clock pulses after a STOP
            self.slot = slot
            self.order(LEAVE, NOTHING)

    def begin_address(self, slot: int) -> None:
        if self.waiting_for == DIRECTION:
            self.end_transfer(DID_NOT_WAIT)
        began = ticks_us()
        self.slot = slot
        if self.host_waits or self.sda_rests_during_trial(began):
            self.order(TAKE_DIRECTION, DIRECTION)
        else:
            self.order(LEAVE, NOTHING)
            self.end_transfer(DID_NOT_WAIT)
        self.since = began

    def sda_rests_during_trial(self, began: int) -> bool:
        """Hold SCL for TRIAL_HOLD, and say whether SDA stayed as it was.

        This is before the R/W bit, where SDA is not ours. If the host does not wait, it finds the bus free afterwards,
        and no ACK of ours is left on it.
        """
        level = self.sda.value()
        held = 0
        while held < TRIAL_HOLD:
            if held < SDA_SETTLES:
                level = self.sda.value()
            elif self.sda.value() != level:
                return False
            held = (ticks_us() - began) & TIME_MASK
        return True

    def take_direction(self, is_read: int) -> None:
        # A host that has given up leaves SDA high, so only a write is sure to come from one that waited.
        if not is_read:
            self.host_waits = True
        self.is_read = is_read
        self.is_open = True
        self.shadow.select(self.slot)
        self.ask(ADDRESSED, MODELS_ACK)
        self.since = ticks_us()

    def take_written_byte(self, byte: int) -> None:
        """Answer a written byte from the shadow. To wait for the model would add to any delay that follows it."""
        shadow = self.shadow
        if shadow.accepts():
            self.order(ACK_AND_TAKE_BYTE, WRITTEN_BYTE)
            shadow.write(byte)
            shadow.expect_confirmation()
            self.uplink.add(ACCEPTED, self.since, self.slot, shadow.register, byte)
        else:
            self.order(LEAVE, NOTHING)
            self.uplink.add(REFUSED, self.since, self.slot, 0, byte)

    def ask(self, question: int, waiting_for: int) -> None:
        self.uplink.add(question, self.since, self.slot, 0, self.is_read)
        self.unanswered += 1
        self.waiting_for = waiting_for

    def obey(self) -> bool:
        """Carry out one command. Returns whether to go on."""
        command = self.command
        sys.stdin.buffer.readinto(command)  # type: ignore[union-attr]
        kind = command[0]
        if kind == ANSWER:
            self.take_answer(command[1])
        elif kind == CONFIRM:
            self.shadow.confirm(command[1] | command[2] << 8, command[3])
        elif kind == SET:
            self.shadow.update(command[1] | command[2] << 8, command[3])
        elif kind == PULL:
            low = command[1] | command[2] << 8 | command[3] << 16
            mem32[SIO_GPIO_OE_SET] = self.outputs & low
            mem32[SIO_GPIO_OE_CLEAR] = self.outputs & ~low
        else:
            return False
        return True

    def take_answer(self, answer: int) -> None:
        self.unanswered -= 1
        if self.unanswered:  # it is for a question that the shadow has answered
            return
        if self.waiting_for == MODELS_ACK:
            self.answer_address(answer)
        elif self.waiting_for == MODELS_BYTE:
            self.send_byte(answer)
            self.shadow.read()

    def keep_deadlines(self, waited: int) -> None:
        if waited <= PATIENCE:
            return
        # The full time is waited again at each question. That slows the host until the computer has caught up.
        if self.waiting_for == MODELS_ACK:
            ack = self.shadow.answers()
            self.answer_address(ack)
            self.uplink.add(GUESSED_ACK, self.since, self.slot, 0, ack)
        elif self.waiting_for == MODELS_BYTE:
            byte = self.shadow.read()
            self.send_byte(byte)
            self.shadow.expect_confirmation()
            self.uplink.add(GUESSED_BYTE, self.since, self.slot, self.shadow.register, byte)
        elif waited > RETRY_AFTER:
            self.host_waits = False
        elif waited > STALL_LIMIT and (self.is_open or self.waiting_for != NOTHING):
            self.let_go()
            self.end_transfer(ABANDONED)

    def answer_address(self, ack: int) -> None:
        if not ack:
            self.order(LEAVE, NOTHING)
        elif self.is_read:
            self.order(ACK_A_READ, HOSTS_ACK)  # our own ACK then asks for the first byte, as the host's do for the rest
        else:
            self.order(ACK_AND_TAKE_BYTE, WRITTEN_BYTE)

    def send_byte(self, byte: int) -> None:
        self.order(SEND_BYTE | ~byte & 0xFF, HOSTS_ACK)

    def order(self, order: int, waiting_for: int) -> None:
        """Give the machine its next order, at which it lets go of SCL."""
        self.targets[self.slot].put(order, ORDER_SHIFT)
        self.since = ticks_us()
        self.waiting_for = waiting_for

    def end_transfer(self, event: int) -> None:
        if self.waiting_for == DIRECTION and not self.host_waits:
            event = DID_NOT_WAIT
        if event != STOPPED:
            self.host_waits = False
        if self.is_open or event != STOPPED:
            self.uplink.add(event, ticks_us(), self.slot)
        self.is_open = False
        self.waiting_for = NOTHING

    def let_go(self) -> None:
        """Take the machine out of its transfer, and release both lines."""
        machine = self.targets[self.slot]
        machine.active(0)
        for instruction in self.letting_go:
            machine.exec(instruction)
        while machine.rx_fifo():
            machine.get()
        machine.restart()
        machine.active(1)
