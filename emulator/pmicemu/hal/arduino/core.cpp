// setup and loop, time and pins.
#include "../esp_idf/internal.h"

#include <Arduino.h>

// A loop() that calls nothing cannot tell the time, so it can be run seldom.
constexpr int64_t LONGEST_EMPTY_LOOP = 1000000;

EMU_REPLACEABLE void app_main() {
    setup();
    for (;;) {
        unsigned long before = emu_calls;
        loop();
        emu_looked(emu_calls == before ? LONGEST_EMPTY_LOOP : EMU_LONGEST_LOOK);
    }
}

unsigned long micros() { return static_cast<unsigned long>(esp_timer_get_time()); }
unsigned long millis() { return static_cast<unsigned long>(esp_timer_get_time() / 1000); }
void delay(uint32_t milliseconds) { vTaskDelay(milliseconds / portTICK_PERIOD_MS); }
void delayMicroseconds(uint32_t microseconds) { esp_rom_delay_us(microseconds); }
void yield() { vTaskDelay(0); }

long map(long value, long from_low, long from_high, long to_low, long to_high) {
    if (from_low == from_high) return -1;
    return to_low + (value - from_low) * (to_high - to_low) / (from_high - from_low);
}

static uint64_t pins_with_mode;

void pinMode(uint8_t pin, uint8_t mode) {
    REQUIRE_PIN(pin, mode & GPIO_MODE_OUTPUT, );
    gpio_config_t config = {
        BIT64(pin),
        gpio_mode_t((mode & OUTPUT) | (mode & OPEN_DRAIN ? OPEN_DRAIN_MODE : 0)),
        mode & PULLUP ? GPIO_PULLUP_ENABLE : GPIO_PULLUP_DISABLE,
        mode & PULLDOWN ? GPIO_PULLDOWN_ENABLE : GPIO_PULLDOWN_DISABLE,
        pads[pin].trigger,
    };
    if (gpio_config(&config) == ESP_OK) pins_with_mode |= BIT64(pin);
}

void digitalWrite(uint8_t pin, uint8_t level) {
    if (!accepts_pin(pin, OUTPUT_PIN, __func__)) return;
    if (pins_with_mode >> pin & 1) gpio_set_level(gpio_num_t(pin), level);
    else if (bool(level) != latch_of(pin)) // or the pin gets that level anyway, once it is an output
        emu_finding("write-before-pin-mode", "digitalWrite on pin %d did nothing, because pinMode has not been called.",
                    pin);
}

int digitalRead(uint8_t pin) { return gpio_get_level(gpio_num_t(pin)); }

void attachInterruptArg(uint8_t pin, void (*handler)(void *), void *argument, int mode) {
    if (!GPIO_IS_VALID_GPIO(pin)) return;
    if (!isr_service) gpio_install_isr_service(0);
    if (!pads[pin].mode) gpio_set_direction(gpio_num_t(pin), GPIO_MODE_INPUT);
    gpio_set_intr_type(gpio_num_t(pin), gpio_int_type_t(mode & 7));
    gpio_isr_handler_add(gpio_num_t(pin), handler, argument);
}

void attachInterrupt(uint8_t pin, void (*handler)(), int mode) {
    auto call = [](void *plain) { reinterpret_cast<void (*)()>(plain)(); };
    attachInterruptArg(pin, call, reinterpret_cast<void *>(handler), mode);
}

void detachInterrupt(uint8_t pin) {
    if (isr_service) gpio_isr_handler_remove(gpio_num_t(pin));
    gpio_set_intr_type(gpio_num_t(pin), GPIO_INTR_DISABLE);
}
