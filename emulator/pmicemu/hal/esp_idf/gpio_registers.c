/* The GPIO registers, as REG_WRITE and the GPIO struct reach them. Each register has a bit for each of 32 pins.
 * A panel's data is millions of stores, so one that moves no pin of a chip's takes no time. */
#include "internal.h"

#include <soc/gpio_reg.h>
#include <soc/gpio_struct.h>

/* Each of these is three registers in a row: the value, one that sets bits, and one that clears them. */
enum { LOW_LATCHES, HIGH_LATCHES, LOW_ENABLES, HIGH_ENABLES, REGISTER_GROUPS };
static const uint32_t group_offsets[REGISTER_GROUPS] = {0x04, 0x10, 0x20, 0x2C};
#define SET_OFFSET 4
#define CLEAR_OFFSET 8

static int first_pin_of(int group) { return group == HIGH_LATCHES || group == HIGH_ENABLES ? 32 : 0; }

static uint32_t read_group(int group) {
    return (uint32_t)((group <= HIGH_LATCHES ? output_latches : output_enables) >> first_pin_of(group));
}

static uint64_t read_inputs(void) {
    uint64_t levels = 0;
    emu_lines_wait(0);
    for (int pin = 0; pin < EMU_LINES; pin++) levels |= (uint64_t)peek_pad(pin) << pin;
    return levels;
}

static void write_group(int group, uint32_t value) {
    uint64_t changed = (uint64_t)(value ^ read_group(group)) << first_pin_of(group) & SOC_GPIO_VALID_OUTPUT_GPIO_MASK;
    bool is_latch = group <= HIGH_LATCHES;
    if (is_latch) {
        output_latches ^= changed;
        changed &= wired_pins;
    }
    if (!changed) return;
    for (int pin = 0; pin < EMU_LINES; pin++) {
        if (!(changed >> pin & 1)) continue;
        if (!is_latch) pads[pin].mode = (gpio_mode_t)(pads[pin].mode ^ GPIO_MODE_OUTPUT);
        update_line(pin);
    }
    emu_acted();
}

uint32_t emu_register_read(uint32_t address) {
    emu_looked(EMU_LONGEST_LOOK);
    if (address == GPIO_IN_REG) return (uint32_t)read_inputs();
    if (address == GPIO_IN1_REG) return (uint32_t)(read_inputs() >> 32);
    for (int group = 0; group < REGISTER_GROUPS; group++)
        if (address == DR_REG_GPIO_BASE + group_offsets[group]) return read_group(group);
    return 0;
}

void emu_register_write(uint32_t address, uint32_t value) {
    apply_register_stores();
    for (int group = 0; group < REGISTER_GROUPS; group++) {
        uint32_t offset = address - DR_REG_GPIO_BASE - group_offsets[group];
        if (offset == 0) write_group(group, value);
        if (offset == SET_OFFSET) write_group(group, read_group(group) | value);
        if (offset == CLEAR_OFFSET) write_group(group, read_group(group) & ~value);
    }
}

/* The GPIO struct, whose fields are in the order of the groups. */

static volatile union {
    struct gpio_dev_s fields;
    struct {
        uint32_t value, set, clear;
    } groups[REGISTER_GROUPS];
} gpio_struct;
static bool gpio_struct_used;
static uint32_t shown_values[REGISTER_GROUPS]; /* a value that differs from this was stored by the firmware */
static unsigned uses_without_a_store;

static void apply_register_stores(void) {
    for (int group = 0; gpio_struct_used && group < REGISTER_GROUPS; group++) {
        uint32_t value = gpio_struct.groups[group].value;
        uint32_t set = gpio_struct.groups[group].set;
        uint32_t clear = gpio_struct.groups[group].clear;
        if (value == shown_values[group] && !set && !clear) continue;
        uint32_t before = value == shown_values[group] ? read_group(group) : value;
        shown_values[group] = value;
        gpio_struct.groups[group].set = 0;
        gpio_struct.groups[group].clear = 0;
        uses_without_a_store = 0;
        write_group(group, (before | set) & ~clear);
    }
}

gpio_dev_t *emu_gpio_struct(void) {
    static unsigned long calls_at_last_input = (unsigned long)-1;
    gpio_struct_used = true;
    apply_register_stores();
    if (++uses_without_a_store > 2) emu_looked(EMU_LONGEST_LOOK); /* it polls; `GPIO.out |= 1` is two uses at most */
    if (calls_at_last_input != emu_calls) {
        uint64_t inputs = read_inputs();
        gpio_struct.fields.in = (uint32_t)inputs;
        gpio_struct.fields.in1.val = (uint32_t)(inputs >> 32);
        calls_at_last_input = emu_calls;
    }
    for (int group = 0; group < REGISTER_GROUPS; group++)
        gpio_struct.groups[group].value = shown_values[group] = read_group(group);
    return &gpio_struct.fields;
}
