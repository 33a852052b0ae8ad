/* Polls a TPS65185's registers, and puts it to sleep between updates. */
#include "board.h"
#include "bus.h"
#include "tps65185.h"

static const char *TAG = "epd";
static const int VCOM_MV = 1560;
static i2c_master_dev_handle_t pmic;

static esp_err_t check_faults(void) {
    uint8_t flags[2];
    TRY(get(pmic, INT1, flags, 2));
    if ((flags[0] & INT1_FAULTS) || (flags[1] & INT2_FAULTS)) {
        ESP_LOGE(TAG, "fault: INT1 0x%02x, INT2 0x%02x", flags[0], flags[1]);
        return ESP_FAIL;
    }
    return ESP_OK;
}

/* A brown-out resets the registers and sets no flag. */
static esp_err_t check_settings(void) {
    uint8_t enable, vcom;
    TRY(get(pmic, ENABLE, &enable, 1));
    TRY(get(pmic, VCOM1, &vcom, 1));
    ESP_RETURN_ON_FALSE((enable & V3P3_EN) && vcom == VCOM_MV / 10, ESP_FAIL, TAG, "the PMIC lost its settings");
    return ESP_OK;
}

static esp_err_t read_temperature(int *celsius) {
    TRY(put(pmic, TMST1, READ_THERM));
    uint8_t state = 0;
    for (int tries = 0; (state & (READ_THERM | CONV_END)) != CONV_END; tries++) {
        ESP_RETURN_ON_FALSE(tries < 10, ESP_ERR_TIMEOUT, TAG, "the conversion does not end");
        esp_rom_delay_us(500);
        TRY(get(pmic, TMST1, &state, 1));
    }
    uint8_t raw;
    TRY(get(pmic, TMST_VALUE, &raw, 1));
    *celsius = (int8_t)raw;
    ESP_RETURN_ON_FALSE(*celsius > COLDEST && *celsius < HOTTEST, ESP_FAIL, TAG, "the thermistor is broken");
    return ESP_OK;
}

static esp_err_t wait_for_rails(void) {
    for (int tries = 0; tries < 40; tries++) {
        sleep_ms(10);
        uint8_t good;
        TRY(get(pmic, PG, &good, 1));
        if (good == ALL_GOOD) return ESP_OK;
    }
    ESP_LOGE(TAG, "the rails did not come up");
    return ESP_ERR_TIMEOUT;
}

static esp_err_t update(int *celsius) {
    gpio_set_level(PIN_WAKEUP, 1);
    sleep_ms(2);
    TRY(put(pmic, VCOM1, VCOM_MV / 10));
    TRY(put(pmic, VCOM2, 0));
    TRY(put(pmic, ENABLE, V3P3_EN));
    TRY(read_temperature(celsius));
    TRY(check_faults());

    gpio_set_level(PIN_PWRUP, 1);
    TRY(wait_for_rails());
    TRY(check_settings());
    gpio_set_level(PIN_VCOM_CTRL, 1);

    for (int frame = 0; frame < 6; frame++) {
        sleep_ms(20); /* one frame is drawn */
        TRY(check_faults());
        TRY(check_settings());
    }
    return ESP_OK;
}

static void power_down(void) {
    gpio_set_level(PIN_VCOM_CTRL, 0);
    gpio_set_level(PIN_PWRUP, 0);
    sleep_ms(POWER_DOWN_MS);
    gpio_set_level(PIN_WAKEUP, 0);
}

void app_main(void) {
    pins_init();
    bus_init(PIN_SDA, PIN_SCL);
    pmic = bus_add(0x68, 400000);
    for (int page = 1; page <= 2; page++) {
        int celsius = 0;
        esp_err_t error = update(&celsius);
        if (error == ESP_OK) {
            ESP_LOGI(TAG, "page %d shown at %d C", page, celsius);
        } else {
            ESP_LOGE(TAG, "page %d: %s", page, esp_err_to_name(error));
        }
        power_down();
        sleep_ms(300);
    }
}
