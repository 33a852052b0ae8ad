/* driver/gpio.h: pads and their interrupts. */
#include "internal.h"

#include <driver/gpio.h>

#define OPEN_DRAIN_MODE 4
#define INTERRUPT_STORM 1000

static struct pad {
    gpio_mode_t mode;
    bool pull_up, pull_down, frozen;
    bool on_bus;                   /* an I²C port has it, until its direction is set */
    bool claimed, driving, driven; /* what the line was last told */
    gpio_int_type_t trigger;
    bool enabled, pending;
    gpio_isr_t handler;
    void *argument;
} pads[EMU_LINES];
static bool isr_service;
static uint64_t output_latches, output_enables, wired_pins; /* a bit for each pin */

static bool latch_of(int pin) { return output_latches >> pin & 1; }

static void set_bit(uint64_t *bits, int pin, bool value) { *bits = (*bits & ~BIT64(pin)) | (uint64_t)value << pin; }

static bool pad_armed(const struct pad *pad) { return pad->enabled && pad->handler && pad->trigger; }

static void apply_register_stores(void);

enum { ANY_PIN, OUTPUT_PIN };

/* Whether the target takes this pin. A number that is no pin on any target is how drivers say "not connected". */
static bool accepts_pin(int pin, bool must_drive, const char *call) {
    apply_register_stores(); /* they came first */
    if (must_drive ? GPIO_IS_VALID_OUTPUT_GPIO(pin) : GPIO_IS_VALID_GPIO(pin)) return true;
    const char *target = EMU_TARGET == EMU_ESP32 ? "ESP32" : "ESP32-S3";
    if (GPIO_IS_VALID_GPIO(pin))
        emu_finding("pin-refused", "Pin %d of the %s is only an input, with no pull resistors, so %s did nothing.", pin,
                    target, call);
    else if (pin >= 0 && pin < EMU_LINES)
        emu_finding("pin-refused", "The %s has no pin %d, so %s did nothing.", target, pin, call);
    return false;
}

#define REQUIRE_PIN(pin, must_drive, code)                               \
    do {                                                                 \
        if (!accepts_pin(pin, must_drive, __func__)) {                   \
            ESP_EARLY_LOGE("pmicemu", "%s refuses pin %d", __func__, pin); \
            return code;                                                 \
        }                                                                \
    } while (0)

/* Brings the line into step with the pad. A pad that was never an input or an output needs no line. */
static void update_line(int pin) {
    struct pad *pad = &pads[pin];
    bool drives = pad->mode & GPIO_MODE_OUTPUT;
    if (drives && pad_armed(pad)) emu_refuse("pin %d is an output, and only an input can interrupt here", pin);
    set_bit(&output_enables, pin, drives);
    if (pad->frozen || !(pad->mode || pad->claimed)) return;

    unsigned flags = drives ? EMU_OUTPUT : EMU_INPUT;
    if (drives && pad->mode & OPEN_DRAIN_MODE) flags |= EMU_OPEN_DRAIN;
    if (pad->pull_up != pad->pull_down) flags |= pad->pull_up ? EMU_PULL_UP : EMU_PULL_DOWN;
    emu_line_configure(pin, flags, latch_of(pin));
    if (drives && pad->driving && pad->driven != latch_of(pin)) emu_line_set(pin, latch_of(pin));
    set_bit(&wired_pins, pin, emu_line_is_wired(pin));
    pad->claimed = true;
    pad->driving = drives;
    pad->driven = latch_of(pin);
}

static esp_err_t update_pad(int pin) {
    update_line(pin);
    emu_acted();
    return ESP_OK;
}

/* Edges from before this moment raise no interrupt. */
static void enable_interrupt(int pin, bool enabled) {
    if (enabled && !pad_armed(&pads[pin])) emu_lines_wait(0), pads[pin].pending = false;
    pads[pin].enabled = enabled;
}

esp_err_t gpio_config(const gpio_config_t *config) {
    uint64_t pins = config->pin_bit_mask;
    EMU_REQUIRE(pins, ESP_ERR_INVALID_ARG);
    for (int pin = 0; pin < EMU_LINES; pin++)
        if (pins >> pin & 1) REQUIRE_PIN(pin, config->mode & GPIO_MODE_OUTPUT, ESP_ERR_INVALID_ARG);
    for (int pin = 0; pin < EMU_LINES; pin++) {
        if (!(pins >> pin & 1)) continue;
        pads[pin].mode = config->mode;
        pads[pin].on_bus = false;
        pads[pin].pull_up = config->pull_up_en && GPIO_IS_VALID_OUTPUT_GPIO(pin);
        pads[pin].pull_down = config->pull_down_en && GPIO_IS_VALID_OUTPUT_GPIO(pin);
        enable_interrupt(pin, config->intr_type);
        pads[pin].trigger = config->intr_type;
        update_pad(pin);
    }
    return ESP_OK;
}

esp_err_t gpio_reset_pin(gpio_num_t pin) {
    REQUIRE_PIN(pin, ANY_PIN, ESP_ERR_INVALID_ARG);
    pads[pin].mode = GPIO_MODE_DISABLE;
    pads[pin].on_bus = false;
    pads[pin].pull_up = GPIO_IS_VALID_OUTPUT_GPIO(pin);
    pads[pin].pull_down = pads[pin].enabled = false;
    return update_pad(pin);
}

/* The body of a call that sets one thing about a pad. */
#define SET_PAD(kind, field, value)              \
    REQUIRE_PIN(pin, kind, ESP_ERR_INVALID_ARG); \
    pads[pin].field = value;                     \
    return update_pad(pin)

esp_err_t gpio_pullup_en(gpio_num_t pin) { SET_PAD(OUTPUT_PIN, pull_up, true); }
esp_err_t gpio_pullup_dis(gpio_num_t pin) { SET_PAD(ANY_PIN, pull_up, false); }
esp_err_t gpio_pulldown_en(gpio_num_t pin) { SET_PAD(OUTPUT_PIN, pull_down, true); }
esp_err_t gpio_pulldown_dis(gpio_num_t pin) { SET_PAD(ANY_PIN, pull_down, false); }
esp_err_t gpio_intr_disable(gpio_num_t pin) { SET_PAD(ANY_PIN, enabled, false); }

esp_err_t gpio_set_level(gpio_num_t pin, uint32_t level) {
    REQUIRE_PIN(pin, OUTPUT_PIN, ESP_ERR_INVALID_ARG);
    set_bit(&output_latches, pin, level);
    return update_pad(pin);
}

esp_err_t gpio_set_direction(gpio_num_t pin, gpio_mode_t mode) {
    REQUIRE_PIN(pin, mode & GPIO_MODE_OUTPUT, ESP_ERR_INVALID_ARG);
    pads[pin].mode = mode;
    pads[pin].on_bus = false;
    return update_pad(pin);
}

esp_err_t gpio_set_intr_type(gpio_num_t pin, gpio_int_type_t type) {
    EMU_REQUIRE(type < GPIO_INTR_MAX, ESP_ERR_INVALID_ARG);
    SET_PAD(ANY_PIN, trigger, type);
}

esp_err_t gpio_set_pull_mode(gpio_num_t pin, gpio_pull_mode_t pull) {
    EMU_REQUIRE(GPIO_IS_VALID_GPIO(pin) && pull <= GPIO_FLOATING, ESP_ERR_INVALID_ARG);
    pads[pin].pull_up = pull == GPIO_PULLUP_ONLY && GPIO_IS_VALID_OUTPUT_GPIO(pin);
    pads[pin].pull_down = pull == GPIO_PULLDOWN_ONLY && GPIO_IS_VALID_OUTPUT_GPIO(pin);
    return update_pad(pin);
}

static esp_err_t freeze_pad(gpio_num_t pin, bool frozen) {
    REQUIRE_PIN(pin, OUTPUT_PIN, ESP_ERR_NOT_SUPPORTED);
    pads[pin].frozen = frozen;
    return update_pad(pin);
}

esp_err_t gpio_hold_en(gpio_num_t pin) { return freeze_pad(pin, true); }
esp_err_t gpio_hold_dis(gpio_num_t pin) { return freeze_pad(pin, false); }

static bool pad_level(int pin) {
    if (!(pads[pin].mode & GPIO_MODE_INPUT && pads[pin].claimed)) return false;
    update_line(pin); /* a store to the registers may have passed it over */
    return emu_line_get(pin);
}

/* The level as the input registers show it. */
static bool peek_pad(int pin) { return pads[pin].mode & GPIO_MODE_INPUT && pads[pin].claimed && emu_line_peek(pin); }

int gpio_get_level(gpio_num_t pin) {
    emu_looked(EMU_LONGEST_LOOK);
    return accepts_pin(pin, ANY_PIN, "a read") && pad_level(pin);
}

esp_err_t gpio_install_isr_service(int flags) {
    (void)flags;
    EMU_REQUIRE(!isr_service, ESP_ERR_INVALID_STATE);
    isr_service = true;
    return ESP_OK;
}

void gpio_uninstall_isr_service(void) {
    isr_service = false;
    for (int pin = 0; pin < EMU_LINES; pin++) pads[pin].handler = NULL;
}

esp_err_t gpio_intr_enable(gpio_num_t pin) {
    REQUIRE_PIN(pin, ANY_PIN, ESP_ERR_INVALID_ARG);
    enable_interrupt(pin, true);
    return update_pad(pin);
}

esp_err_t gpio_isr_handler_add(gpio_num_t pin, gpio_isr_t handler, void *argument) {
    EMU_REQUIRE(isr_service, ESP_ERR_INVALID_STATE);
    REQUIRE_PIN(pin, ANY_PIN, ESP_ERR_INVALID_ARG);
    enable_interrupt(pin, handler != NULL);
    pads[pin].handler = handler;
    pads[pin].argument = argument;
    return update_pad(pin);
}

esp_err_t gpio_isr_handler_remove(gpio_num_t pin) { return gpio_isr_handler_add(pin, NULL, NULL); }

/* One flag a pin, as in the hardware: edges that come before the handler runs make one interrupt. */
static void on_edge(int line, bool rose) {
    struct pad *pad = &pads[line];
    if (!pad_armed(pad) || !(pad->mode & GPIO_MODE_INPUT)) return;
    pad->pending |= pad->trigger == GPIO_INTR_ANYEDGE || pad->trigger == (rose ? GPIO_INTR_POSEDGE : GPIO_INTR_NEGEDGE);
}

static bool interrupts_armed(void) {
    for (int pin = 0; pin < EMU_LINES; pin++)
        if (pad_armed(&pads[pin])) return true;
    return false;
}

static bool interrupt_due(int pin) {
    const struct pad *pad = &pads[pin];
    if (!pad_armed(pad)) return false;
    return pad->trigger < GPIO_INTR_LOW_LEVEL ? pad->pending : pad_level(pin) == (pad->trigger == GPIO_INTR_HIGH_LEVEL);
}

static void run_interrupts(void) {
    emu_in_interrupt = true;
    for (int pin = 0; pin < EMU_LINES; pin++) {
        for (int times = 0; interrupt_due(pin); times++) {
            if (times == INTERRUPT_STORM)
                emu_panic("pin %d's level interrupt never ends, which trips an ESP32's watchdog", pin);
            pads[pin].pending = false;
            pads[pin].handler(pads[pin].argument);
        }
    }
    emu_in_interrupt = false;
}
