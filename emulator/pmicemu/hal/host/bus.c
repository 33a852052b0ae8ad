/* The I²C bus. Every port of the firmware's is this one. */
#include "private.h"

emu_i2c_message emu_message(unsigned address, bool reads, const uint8_t *data, size_t length) {
    if (length > LONGEST_MESSAGE)
        emu_refuse("an I2C message has at most %d bytes, not %lu", LONGEST_MESSAGE, (unsigned long)length);
    emu_i2c_message message = {(uint8_t)address, reads, (uint16_t)length, (uint8_t *)data};
    return message;
}

emu_reply emu_transfer(uint32_t hertz, emu_i2c_message *messages, size_t count) {
    host_platform.before_call();
    if (count > EMU_MOST_MESSAGES) emu_refuse("an I2C transfer has at most %d STARTs", EMU_MOST_MESSAGES);
    forget_line_reads();
    link_begin_call(LINK_TRANSFER, hertz);
    for (const emu_i2c_message *message = messages; message < messages + count; message++) {
        uint8_t head[] = {message->address, message->reads, (uint8_t)message->length, (uint8_t)(message->length >> 8)};
        link_add(head, sizeof head);
        if (!message->reads) link_add(message->data, message->length);
    }

    emu_reply reply = {(emu_outcome)link_ask(), 0, 0};
    if (reply.outcome == EMU_NACK) {
        reply.message = link_in[0] | link_in[1] << 8;
        reply.byte = link_in[2] | link_in[3] << 8;
    } else if (reply.outcome == EMU_ACK) {
        const uint8_t *read = link_in;
        for (const emu_i2c_message *message = messages; message < messages + count; message++) {
            if (!message->reads || !message->length) continue;
            memcpy(message->data, read, message->length);
            read += message->length;
        }
    }
    block_for_transfer();
    emu_acted();
    return reply;
}
