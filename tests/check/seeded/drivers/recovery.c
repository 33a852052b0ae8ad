/* Starts a TPS65185 by its ACTIVE bit. After a failure it resets the chip and the bus, and draws again. */
#include "board.h"
#include "bus.h"
#include "tps65185.h"

static const char *TAG = "display";
static i2c_master_dev_handle_t pmic;

/* What this panel needs. */
static const struct {
    uint8_t address, value;
} SETTINGS[] = {
    {VADJ, 0x03},    /* 15 V */
    {VCOM1, 0x0E},   /* -2.70 V is 0x10E */
    {VCOM2, 0x01},
    {UPSEQ0, 0xE1},  /* VEE, VNEG, VPOS, VDDH */
    {UPSEQ1, 0xAA},  /* 9 ms before each */
    {DWNSEQ0, 0x1E}, /* VDDH, VPOS, VNEG, VEE */
};
enum { SETTING_COUNT = sizeof SETTINGS / sizeof SETTINGS[0] };

static esp_err_t write_settings(void) {
    for (int i = 0; i < SETTING_COUNT; i++) {
        TRY(put(pmic, SETTINGS[i].address, SETTINGS[i].value));
    }
    return ESP_OK;
}

static esp_err_t expect(uint8_t address, uint8_t mask, uint8_t wanted) {
    uint8_t value;
    TRY(get(pmic, address, &value, 1));
    ESP_RETURN_ON_FALSE((value & mask) == wanted, ESP_FAIL, TAG, "register 0x%02x is 0x%02x", address, value);
    return ESP_OK;
}

static esp_err_t expect_no_faults(void) {
    TRY(expect(INT1, INT1_FAULTS, 0));
    return expect(INT2, INT2_FAULTS, 0);
}

static esp_err_t start_rails(void) {
    TRY(put(pmic, ENABLE, ACTIVE | V3P3_EN));
    TickType_t start = xTaskGetTickCount();
    while (!gpio_get_level(PIN_PWR_GOOD)) {
        ESP_RETURN_ON_FALSE(xTaskGetTickCount() - start < pdMS_TO_TICKS(500), ESP_ERR_TIMEOUT, TAG, "no power");
        vTaskDelay(1);
    }
    return expect(PG, ALL_GOOD, ALL_GOOD);
}

static esp_err_t try_update(void) {
    gpio_set_level(PIN_WAKEUP, 1);
    esp_rom_delay_us(2000);
    TRY(put(pmic, ENABLE, V3P3_EN));
    TRY(write_settings());
    TRY(expect_no_faults());
    TRY(expect(ENABLE, V3P3_EN, V3P3_EN)); /* a restart would have cleared it */
    TRY(start_rails());
    TRY(expect(VCOM2, 0x01, 0x01)); /* and this */
    gpio_set_level(PIN_VCOM_CTRL, 1);

    sleep_ms(150); /* the picture is drawn */
    TRY(expect_no_faults());
    return expect(ENABLE, ALL_ON, ALL_ON);
}

/* WAKEUP low needs no bus: it runs the power-down sequence, and clears every fault. */
static void stop(void) {
    gpio_set_level(PIN_VCOM_CTRL, 0);
    gpio_set_level(PIN_WAKEUP, 0);
    sleep_ms(POWER_DOWN_MS);
}

static bool update(void) {
    for (int attempt = 1; attempt <= 3; attempt++) {
        esp_err_t error = try_update();
        stop();
        if (error == ESP_OK) return true;
        ESP_LOGW(TAG, "attempt %d: %s", attempt, esp_err_to_name(error));
        i2c_master_bus_reset(bus);
    }
    return false;
}

void app_main(void) {
    pins_init();
    bus_init(PIN_SDA, PIN_SCL);
    pmic = bus_add(0x68, 400000);
    for (int screen = 0; screen < 2; screen++) {
        if (update()) {
            ESP_LOGI(TAG, "screen is up to date");
        } else {
            ESP_LOGE(TAG, "giving up on this screen");
        }
    }
}
