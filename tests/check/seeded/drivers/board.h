/* What the ESP-IDF drivers share: the pins of a board with no expander, and waiting. */
#pragma once

#include <driver/gpio.h>
#include <esp_check.h>
#include <esp_log.h>
#include <esp_rom_sys.h>
#include <freertos/FreeRTOS.h>
#include <freertos/task.h>

#define PIN_SDA GPIO_NUM_21
#define PIN_SCL GPIO_NUM_22
#define PIN_WAKEUP GPIO_NUM_25
#define PIN_PWRUP GPIO_NUM_26
#define PIN_VCOM_CTRL GPIO_NUM_27
#define PIN_PWR_GOOD GPIO_NUM_34
#define PIN_NINT GPIO_NUM_35

/* Returns the error of a call that fails. */
#define TRY(call)                              \
    do {                                       \
        esp_err_t result = (call);             \
        if (result != ESP_OK) return result;   \
    } while (0)

/* Waits at least this long. The extra tick is there because the first may be all but over. */
static inline void sleep_ms(int ms) {
    vTaskDelay((ms + portTICK_PERIOD_MS - 1) / portTICK_PERIOD_MS + 1);
}

static inline void make_low_output(gpio_num_t pin) {
    ESP_ERROR_CHECK(gpio_set_level(pin, 0));
    ESP_ERROR_CHECK(gpio_set_direction(pin, GPIO_MODE_OUTPUT));
}

/* Takes the pins, and lets a power-down end: the last boot may have left the rails on. */
static inline void pins_init(void) {
    make_low_output(PIN_VCOM_CTRL);
    make_low_output(PIN_PWRUP);
    make_low_output(PIN_WAKEUP);
    ESP_ERROR_CHECK(gpio_set_direction(PIN_PWR_GOOD, GPIO_MODE_INPUT));
    ESP_ERROR_CHECK(gpio_set_direction(PIN_NINT, GPIO_MODE_INPUT));
    sleep_ms(210);
}
