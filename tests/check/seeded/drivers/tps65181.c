/* A TPS65181 with PWR0 to PWR3 tied low, run by its registers (SLVSA76G, 9.5). */
#include "board.h"
#include "bus.h"

enum { TMST_VALUE = 0x00, ENABLE = 0x01, VN_ADJUST = 0x03, VCOM_ADJUST = 0x04, INT_STATUS1 = 0x07 };
enum { TMST_CONFIG = 0x0C, PG_STATUS = 0x0F };
enum { ACTIVE = 0x80, V3P3_SW_EN = 0x20, RAILS = 0x1F };
enum { VCOM_BY_I2C = 0x80, VN_DEFAULT = 0x23, READ_THERM = 0x80, CONV_END = 0x20, ALL_GOOD = 0xFA };
enum { VCOM_CODE = 185 }; /* -1.995 V, in steps of 2.75 V / 255 */

static const char *TAG = "tps65181";
static i2c_master_dev_handle_t pmic;
static volatile bool power_fell;

/* This part's flags clear with their faults, so only the pin shows a short one. */
static void on_power_fell(void *unused) {
    (void)unused;
    power_fell = true;
}

static esp_err_t check_chip(void) {
    uint8_t flags[2], adjust;
    TRY(get(pmic, INT_STATUS1, flags, 2));
    ESP_RETURN_ON_FALSE(!(flags[0] & 0x44) && !(flags[1] & 0xFA), ESP_FAIL, TAG, "fault %02x%02x", flags[0], flags[1]);
    TRY(get(pmic, VN_ADJUST, &adjust, 1));
    ESP_RETURN_ON_FALSE(adjust & VCOM_BY_I2C, ESP_FAIL, TAG, "the chip has restarted");
    return ESP_OK;
}

static esp_err_t read_temperature(int8_t *celsius) {
    uint8_t config, raw;
    TRY(put(pmic, TMST_CONFIG, READ_THERM));
    esp_rom_delay_us(1000); /* CONV_END stays 1 until the conversion starts */
    TRY(get(pmic, TMST_CONFIG, &config, 1));
    ESP_RETURN_ON_FALSE(config == CONV_END, ESP_ERR_TIMEOUT, TAG, "no conversion");
    TRY(get(pmic, TMST_VALUE, &raw, 1));
    *celsius = (int8_t)raw;
    ESP_RETURN_ON_FALSE(*celsius > -10 && *celsius < 85, ESP_FAIL, TAG, "bad thermistor");
    return ESP_OK;
}

static esp_err_t update(int8_t *celsius) {
    gpio_set_level(PIN_WAKEUP, 1);
    sleep_ms(10);
    TRY(put(pmic, VN_ADJUST, VCOM_BY_I2C | VN_DEFAULT));
    TRY(put(pmic, VCOM_ADJUST, VCOM_CODE));
    TRY(put(pmic, ENABLE, V3P3_SW_EN | RAILS));
    TRY(read_temperature(celsius));
    TRY(check_chip());

    TRY(put(pmic, ENABLE, ACTIVE | V3P3_SW_EN | RAILS));
    uint8_t good = 0;
    for (int polls = 0; good != ALL_GOOD; polls++) {
        ESP_RETURN_ON_FALSE(polls < 10, ESP_ERR_TIMEOUT, TAG, "PG is 0x%02x", good);
        sleep_ms(10);
        power_fell = false;
        TRY(get(pmic, PG_STATUS, &good, 1));
    }
    TRY(check_chip());
    gpio_set_level(PIN_VCOM_CTRL, 1);

    sleep_ms(180); /* the picture is drawn */
    ESP_RETURN_ON_FALSE(!power_fell, ESP_FAIL, TAG, "the power fell");
    return check_chip();
}

/* WAKEUP has to stay low for 150 ms. */
static void go_to_sleep(void) {
    gpio_set_level(PIN_VCOM_CTRL, 0);
    gpio_set_level(PIN_WAKEUP, 0);
    sleep_ms(200);
}

void app_main(void) {
    make_low_output(PIN_VCOM_CTRL);
    make_low_output(PIN_WAKEUP);
    sleep_ms(200);
    ESP_ERROR_CHECK(gpio_set_direction(PIN_PWR_GOOD, GPIO_MODE_INPUT));
    ESP_ERROR_CHECK(gpio_set_intr_type(PIN_PWR_GOOD, GPIO_INTR_NEGEDGE));
    ESP_ERROR_CHECK(gpio_install_isr_service(0));
    ESP_ERROR_CHECK(gpio_isr_handler_add(PIN_PWR_GOOD, on_power_fell, NULL));
    bus_init(PIN_SDA, PIN_SCL);
    pmic = bus_add(0x48, 400000);

    for (int count = 0; count < 2; count++) {
        int8_t celsius = 0;
        esp_err_t error = update(&celsius);
        go_to_sleep();
        if (error == ESP_OK) {
            ESP_LOGI(TAG, "update ok, %d degrees", celsius);
        } else {
            ESP_LOGE(TAG, "update failed: %s", esp_err_to_name(error));
        }
    }
}
