/* The GPIO registers, as REG_WRITE and the GPIO struct reach them. Each register has a bit for each of 32 pins. */
#include "internal.h"

#include <soc/gpio_reg.h>
#include <soc/gpio_struct.h>

static bool read_latch(int pin) { return pads[pin].latch; }
static bool read_enable(int pin) { return pads[pin].mode & GPIO_MODE_OUTPUT; }

static void write_latch(int pin, bool level) { pads[pin].latch = level; }

static void write_enable(int pin, bool enabled) {
    int others = pads[pin].mode & ~GPIO_MODE_OUTPUT;
    pads[pin].mode = (gpio_mode_t)(enabled ? others | GPIO_MODE_OUTPUT : others);
}

/* Three registers in a row: the value, then one that sets bits, then one that clears them. */
static const struct register_group {
    uint32_t offset; /* from DR_REG_GPIO_BASE */
    int first_pin;
    bool (*read)(int pin);
    void (*write)(int pin, bool value);
} register_groups[] = {
    {0x04, 0, read_latch, write_latch},
    {0x10, 32, read_latch, write_latch},
    {0x20, 0, read_enable, write_enable},
    {0x2C, 32, read_enable, write_enable},
};
#define REGISTER_GROUPS (sizeof register_groups / sizeof register_groups[0])
#define SET_OFFSET 4
#define CLEAR_OFFSET 8

static uint32_t read_bits(bool (*read)(int pin), int first_pin) {
    uint32_t bits = 0;
    for (int bit = 0; bit < 32; bit++) bits |= (uint32_t)read(first_pin + bit) << bit;
    return bits;
}

static void write_bits(const struct register_group *group, uint32_t mask, uint32_t values) {
    for (int bit = 0; bit < 32; bit++) {
        int pin = group->first_pin + bit;
        bool value = values >> bit & 1;
        if (!(mask >> bit & 1) || !GPIO_IS_VALID_OUTPUT_GPIO(pin) || group->read(pin) == value) continue;
        group->write(pin, value);
        update_line(pin);
    }
}

uint32_t emu_register_read(uint32_t address) {
    uint32_t offset = address - DR_REG_GPIO_BASE;
    emu_looked(EMU_LONGEST_LOOK);
    emu_lines_wait(0);
    if (address == GPIO_IN_REG) return read_bits(peek_pad, 0);
    if (address == GPIO_IN1_REG) return read_bits(peek_pad, 32);
    for (size_t i = 0; i < REGISTER_GROUPS; i++) {
        const struct register_group *group = &register_groups[i];
        if (offset == group->offset) return read_bits(group->read, group->first_pin);
    }
    return 0;
}

void emu_register_write(uint32_t address, uint32_t value) {
    uint32_t offset = address - DR_REG_GPIO_BASE;
    apply_register_stores();
    for (size_t i = 0; i < REGISTER_GROUPS; i++) {
        const struct register_group *group = &register_groups[i];
        if (offset == group->offset) write_bits(group, UINT32_MAX, value);
        if (offset == group->offset + SET_OFFSET) write_bits(group, value, UINT32_MAX);
        if (offset == group->offset + CLEAR_OFFSET) write_bits(group, value, 0);
    }
    emu_acted();
}

/* The GPIO struct, whose fields are in the order of `register_groups`. */

static volatile union {
    struct gpio_dev_s fields;
    struct {
        uint32_t value, set, clear;
    } groups[REGISTER_GROUPS];
} gpio_struct;
static bool gpio_struct_used;
static uint32_t shown_values[REGISTER_GROUPS]; /* a value that differs from this was stored by the firmware */

static void apply_register_stores(void) {
    if (!gpio_struct_used) return;
    for (size_t i = 0; i < REGISTER_GROUPS; i++) {
        uint32_t value = gpio_struct.groups[i].value;
        uint32_t changed = value ^ shown_values[i];
        uint32_t set = gpio_struct.groups[i].set | (changed & value);
        uint32_t clear = gpio_struct.groups[i].clear | (changed & ~value);
        if (!set && !clear) continue;
        shown_values[i] = value;
        gpio_struct.groups[i].set = 0;
        gpio_struct.groups[i].clear = 0;
        write_bits(&register_groups[i], set | clear, set);
        emu_acted();
    }
}

gpio_dev_t *emu_gpio_struct(void) {
    gpio_struct_used = true;
    emu_looked(EMU_LONGEST_LOOK); /* which applies the last store */
    emu_lines_wait(0);
    for (size_t i = 0; i < REGISTER_GROUPS; i++) {
        shown_values[i] = read_bits(register_groups[i].read, register_groups[i].first_pin);
        gpio_struct.groups[i].value = shown_values[i];
    }
    gpio_struct.fields.in = read_bits(peek_pad, 0);
    gpio_struct.fields.in1.val = read_bits(peek_pad, 32);
    return &gpio_struct.fields;
}
