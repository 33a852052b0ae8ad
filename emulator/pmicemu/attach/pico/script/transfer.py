"""Takes a transfer from one hold of SCL to the next: it asks the model or the shadow, and gives the PIO its order."""

from pmicemu.attach.pico.script import const
from pmicemu.attach.pico.script.hardware import EDGES_SEEN, IO_BANK0, PIO0, SDA_EDGES, TX_FIFO, microseconds
from pmicemu.attach.pico.script.programs import MATCHED
from pmicemu.attach.pico.script.protocol import (
    ACCEPTED,
    ADDRESSED,
    ANSWERING,
    DID_NOT_WAIT,
    GUESSED_ACK,
    GUESSED_BYTE,
    POINTER,
    READING,
    REFUSED,
    REFUSED_BYTE,
    SLOT_SIZE,
    STOPPED,
    TIME_MASK,
    TRIAL_HOLD,
)
from pmicemu.attach.pico.script.shadow import (
    SHADOW,
    count_unconfirmed,
    next_register_to_read,
    read_register,
    step_pointer,
    write_register,
)
from pmicemu.attach.pico.script.uplink import queue_event
from pmicemu.attach.pico.script.viper import micropython, ptr8, ptr32

# The words of STATE.
WAITING_FOR = const(0)
SINCE = const(1)  # when the transfer last moved
SLOT = const(2)
IS_READ = const(3)
BYTES_WRITTEN = const(4)
IS_OPEN = const(5)  # the computer has been told of a transfer, and not of its end
HOST_WAITS = const(6)  # the host has passed its trial
UNANSWERED = const(7)  # questions to the computer
SLOW_BITS = const(8)  # of a byte that is taken bit by bit, below a leading 1
STATE = bytearray(4 * 9)

# What the transfer may be waiting for.
NOTHING = const(0)
DIRECTION = const(1)
WRITTEN_BYTE = const(2)
HOSTS_ACK = const(3)
SLOW_BIT = const(4)
# In the rest, SCL is held until the computer has answered, or for PATIENCE.
MODELS_ACK = const(5)
MODELS_BYTE = const(6)
CATCHING_UP = const(7)

# Orders for `target`: a count of pulses, and a bit for each of the first eight in which SDA is pulled.
LEAVE = const(0x000)
TAKE_BIT = const(0x100)
SEND_ACK = const(0x180)
ACK_AND_TAKE_BYTE = const(0x980)
SEND_BYTE = const(0x900)

SDA_SETTLES = const(500)  # microseconds, in which a host that waits has put its next bit on SDA


@micropython.viper
def give_order(order: int, waiting_for: int) -> None:
    """Give the machine its next order, at which it lets go of SCL."""
    state = ptr32(STATE)
    ptr32(PIO0)[TX_FIFO + state[SLOT]] = order << 20
    state[SINCE] = int(microseconds())
    state[WAITING_FOR] = waiting_for


@micropython.viper
def take_word(slot: int, word: int) -> None:
    """Go on from where a machine holds SCL."""
    state = ptr32(STATE)
    waiting_for = state[WAITING_FOR]
    if word >= MATCHED:
        begin_address(slot)
    elif waiting_for == WRITTEN_BYTE:
        take_written_byte(word & 0xFF)
    elif waiting_for == DIRECTION:
        take_direction(word & 1)
    elif waiting_for == SLOW_BIT:
        take_slow_bit(word & 1)
    elif waiting_for == HOSTS_ACK and not word & 1:
        ask(READING, microseconds(), MODELS_BYTE)
    else:  # the host's NACK, or clock pulses after a STOP
        state[SLOT] = slot
        give_order(LEAVE, NOTHING)


@micropython.viper
def begin_address(slot: int) -> None:
    state = ptr32(STATE)
    if state[WAITING_FOR] == DIRECTION:
        end_transfer(DID_NOT_WAIT)
    began = int(microseconds())
    state[SLOT] = slot
    if state[HOST_WAITS] or int(sda_rests_during_trial(began)):
        give_order(TAKE_BIT, DIRECTION)
    else:
        give_order(LEAVE, NOTHING)
        end_transfer(DID_NOT_WAIT)
    state[SINCE] = began


@micropython.viper
def sda_rests_during_trial(began: int) -> int:
    """Hold SCL for TRIAL_HOLD. Returns 1 if SDA stayed as it was.

    This is before the R/W bit, where SDA is not ours. A host that does not wait finds the bus free afterwards, with no
    ACK of ours left on it.
    """
    io_bank = ptr32(IO_BANK0)
    held = 0
    while held < TRIAL_HOLD:
        if held < SDA_SETTLES:
            io_bank[EDGES_SEEN] = SDA_EDGES
        elif io_bank[EDGES_SEEN] & SDA_EDGES:
            return 0
        held = int(microseconds()) - began & TIME_MASK
    return 1


@micropython.viper
def take_direction(is_read: int) -> None:
    state = ptr32(STATE)
    # A host that has given up leaves SDA high, so only a write is sure to come from one that waited.
    if not is_read:
        state[HOST_WAITS] = 1
    state[IS_READ] = is_read
    state[IS_OPEN] = 1
    state[BYTES_WRITTEN] = 0
    ask(ADDRESSED, state[SINCE], MODELS_ACK)


@micropython.viper
def take_written_byte(byte: int) -> None:
    """Answer a written byte from the shadow. To wait for the model would add to any delay that the host then makes."""
    state = ptr32(STATE)
    shadow = ptr8(SHADOW)
    base = state[SLOT] * SLOT_SIZE
    state[BYTES_WRITTEN] = state[BYTES_WRITTEN] + 1
    if not shadow[base + ANSWERING] or state[BYTES_WRITTEN] == shadow[base + REFUSED_BYTE]:
        give_order(LEAVE, NOTHING)
        report(REFUSED, 0, byte)
        return
    give_order(ACK_AND_TAKE_BYTE, WRITTEN_BYTE)
    register = 0
    if state[BYTES_WRITTEN] == 1:
        shadow[base + POINTER] = byte
    else:
        register = int(step_pointer(base))
        write_register(base + register, byte)
    count_unconfirmed(base + register, 1)
    report(ACCEPTED, register, byte)


@micropython.viper
def take_slow_bit(bit: int) -> None:
    """Take a write's first byte bit by bit, and hold SCL at each while the computer is behind.

    The host's time-out starts anew at each pulse. So the computer gets PATIENCE eight more times, and the read or write
    that follows finds the model, or at least a fresh shadow.
    """
    state = ptr32(STATE)
    state[SLOW_BITS] = state[SLOW_BITS] << 1 | bit
    if state[SLOW_BITS] >> 9:  # our own ACK, and eight bits
        take_written_byte(state[SLOW_BITS] & 0xFF)
    elif state[UNANSWERED]:
        state[WAITING_FOR] = CATCHING_UP
        state[SINCE] = int(microseconds())
    else:
        give_order(TAKE_BIT, SLOW_BIT)


@micropython.viper
def ask(question: int, time: int, waiting_for: int) -> None:
    state = ptr32(STATE)
    queue_event(question, time, state[SLOT] | state[IS_READ] << 16)
    state[UNANSWERED] = state[UNANSWERED] + 1
    state[WAITING_FOR] = waiting_for
    state[SINCE] = int(microseconds())


@micropython.viper
def report(event: int, register: int, byte: int) -> None:
    state = ptr32(STATE)
    queue_event(event, state[SINCE], state[SLOT] | register << 8 | byte << 16)


@micropython.viper
def take_answer(answer: int) -> None:
    state = ptr32(STATE)
    state[UNANSWERED] = state[UNANSWERED] - 1
    if state[UNANSWERED]:  # it is for a question that the shadow has answered
        return
    if state[WAITING_FOR] == MODELS_ACK:
        answer_address(answer)
    elif state[WAITING_FOR] == MODELS_BYTE:
        send_byte(answer)
        base = state[SLOT] * SLOT_SIZE
        read_register(base + int(next_register_to_read(base)))
    elif state[WAITING_FOR] == CATCHING_UP:
        give_order(TAKE_BIT, SLOW_BIT)


@micropython.viper
def go_on_without_the_model() -> None:
    state = ptr32(STATE)
    base = state[SLOT] * SLOT_SIZE
    if state[WAITING_FOR] == CATCHING_UP:
        give_order(TAKE_BIT, SLOW_BIT)
    elif state[WAITING_FOR] == MODELS_ACK:
        ack = ptr8(SHADOW)[base + ANSWERING]
        answer_address(ack)
        report(GUESSED_ACK, 0, ack)
    else:
        register = int(next_register_to_read(base))
        byte = int(read_register(base + register))
        send_byte(byte)
        count_unconfirmed(base + register, 1)
        report(GUESSED_BYTE, register, byte)


@micropython.viper
def answer_address(ack: int) -> None:
    state = ptr32(STATE)
    if not ack:
        give_order(LEAVE, NOTHING)
    elif state[IS_READ]:
        give_order(SEND_ACK, HOSTS_ACK)  # our own ACK then asks for the first byte, as the host's do for the rest
    elif state[UNANSWERED]:
        state[SLOW_BITS] = 1
        give_order(SEND_ACK, SLOW_BIT)
    else:
        give_order(ACK_AND_TAKE_BYTE, WRITTEN_BYTE)


@micropython.viper
def send_byte(byte: int) -> None:
    give_order(SEND_BYTE | byte ^ 0xFF, HOSTS_ACK)


@micropython.viper
def end_transfer(event: int) -> None:
    state = ptr32(STATE)
    if state[WAITING_FOR] == DIRECTION and not state[HOST_WAITS]:
        event = DID_NOT_WAIT
    if event != STOPPED:
        state[HOST_WAITS] = 0
    if state[IS_OPEN] or event != STOPPED:
        queue_event(event, microseconds(), state[SLOT])
    state[IS_OPEN] = 0
    state[WAITING_FOR] = NOTHING
