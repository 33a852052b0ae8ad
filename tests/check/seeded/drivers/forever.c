/* A clock on an epdiy v7, on the new I2C driver. It redraws every two seconds, and never exits. */
#include "board.h"
#include "bus.h"
#include "tps65185.h"

enum { INPUT1 = 0x01, OUTPUT1 = 0x03, CONFIG1 = 0x07 };
enum { PWRUP = 0x08, VCOM_CTRL = 0x10, WAKEUP = 0x20, PWR_GOOD = 0x40, NINT = 0x80 };

static const char *TAG = "clock";
static const uint8_t VCOM_STEPS = 143;
static i2c_master_dev_handle_t pmic, expander;
static uint8_t levels;             /* what the expander last took */
static bool may_be_powered = true; /* at first too: the expander keeps its outputs through our reset */

static esp_err_t raise_pin(uint8_t pin) {
    TRY(put(expander, OUTPUT1, levels | pin));
    levels |= pin;
    return ESP_OK;
}

static void power_off(void) {
    if (put(expander, OUTPUT1, 0) == ESP_OK && put(expander, CONFIG1, PWR_GOOD | NINT) == ESP_OK) {
        levels = 0;
        may_be_powered = false;
    } else {
        ESP_LOGE(TAG, "cannot reach the expander");
        i2c_master_bus_reset(bus);
        if (levels & PWRUP) put(pmic, ENABLE, STANDBY | V3P3_EN);
    }
    sleep_ms(POWER_DOWN_MS);
}

static esp_err_t check_pmic(void) {
    uint8_t flags[2], vcom;
    TRY(get(pmic, INT1, flags, 2));
    ESP_RETURN_ON_FALSE(!(flags[0] & INT1_FAULTS) && !(flags[1] & INT2_FAULTS), ESP_FAIL, TAG, "power fault");
    TRY(get(pmic, VCOM1, &vcom, 1));
    ESP_RETURN_ON_FALSE(vcom == VCOM_STEPS, ESP_FAIL, TAG, "VCOM is back at its default");
    return ESP_OK;
}

static esp_err_t wait_for_power_good(void) {
    for (int polls = 0; polls < 25; polls++) {
        uint8_t inputs;
        TRY(get(expander, INPUT1, &inputs, 1));
        if (inputs & PWR_GOOD) return ESP_OK;
        sleep_ms(10);
    }
    return ESP_ERR_TIMEOUT;
}

static esp_err_t redraw(void) {
    may_be_powered = true;
    TRY(raise_pin(WAKEUP));
    sleep_ms(3);
    TRY(put(pmic, VCOM1, VCOM_STEPS));
    TRY(put(pmic, ENABLE, V3P3_EN));
    TRY(check_pmic());
    TRY(raise_pin(PWRUP));
    TRY(wait_for_power_good());
    TRY(check_pmic());
    TRY(raise_pin(VCOM_CTRL));
    sleep_ms(120); /* the digits are drawn */
    return check_pmic();
}

void app_main(void) {
    bus_init(39, 40);
    pmic = bus_add(0x68, 100000);
    expander = bus_add(0x20, 100000);
    TickType_t due = 0;
    for (;;) {
        if (may_be_powered) {
            power_off();
        } else if ((int32_t)(xTaskGetTickCount() - due) >= 0) {
            due = xTaskGetTickCount() + pdMS_TO_TICKS(2000);
            esp_err_t error = redraw();
            if (error == ESP_OK) {
                ESP_LOGI(TAG, "time redrawn");
            } else {
                ESP_LOGW(TAG, "skipped: %s", esp_err_to_name(error));
            }
        } else {
            sleep_ms(100);
        }
    }
}
