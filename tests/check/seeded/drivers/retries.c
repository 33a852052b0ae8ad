/* An epdiy v7 on the legacy I2C driver. A transfer that is refused is tried again. */
#include "board.h"
#include "tps65185.h"

#include <driver/i2c.h>

enum { PMIC = 0x68, EXPANDER = 0x20 };
enum { OUTPUT1 = 0x03, CONFIG1 = 0x07 };
enum { PWRUP = 0x08, VCOM_CTRL = 0x10, WAKEUP = 0x20, PWR_GOOD = 0x40, NINT = 0x80 };
enum { ATTEMPTS = 4, VCOM_STEPS = 156 };

static const char *TAG = "epdiy";
static bool pmic_awake;

static esp_err_t write_register(uint8_t chip, uint8_t address, uint8_t value) {
    uint8_t bytes[] = {address, value};
    esp_err_t error = ESP_FAIL;
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        error = i2c_master_write_to_device(I2C_NUM_0, chip, bytes, sizeof bytes, pdMS_TO_TICKS(30));
        if (error == ESP_OK) break;
        esp_rom_delay_us(1000);
    }
    return error;
}

/* Returns the register's value, or -1. */
static int read_register(uint8_t address) {
    for (int tries = 0; tries < ATTEMPTS; tries++) {
        uint8_t value;
        if (i2c_master_write_read_device(I2C_NUM_0, PMIC, &address, 1, &value, 1, pdMS_TO_TICKS(30)) == ESP_OK) {
            return value;
        }
        esp_rom_delay_us(1000);
    }
    return -1;
}

static esp_err_t set_pins(uint8_t levels) {
    TRY(write_register(EXPANDER, OUTPUT1, levels));
    pmic_awake = levels & WAKEUP;
    return ESP_OK;
}

/* Drives every pin low. The levels go before the directions, since the outputs are high after a reset. */
static esp_err_t pins_low(void) {
    TRY(set_pins(0));
    return write_register(EXPANDER, CONFIG1, PWR_GOOD | NINT);
}

/* WAKEUP low runs the power-down sequence. If the expander is out of reach, the PMIC itself is asked. */
static bool power_off(void) {
    for (int round = 0; round < 20; round++) {
        esp_err_t error = pins_low();
        if (error != ESP_OK && pmic_awake) write_register(PMIC, ENABLE, STANDBY | V3P3_EN);
        sleep_ms(POWER_DOWN_MS);
        if (error == ESP_OK) return true;
    }
    ESP_LOGE(TAG, "the expander does not answer");
    return false;
}

/* A read that fails gives -1, which has every flag set. */
static bool no_faults(void) {
    return !(read_register(INT1) & INT1_FAULTS) && !(read_register(INT2) & INT2_FAULTS);
}

static esp_err_t power_on(void) {
    TRY(set_pins(WAKEUP));
    sleep_ms(2);
    TRY(write_register(PMIC, VCOM1, VCOM_STEPS));
    TRY(write_register(PMIC, ENABLE, V3P3_EN));
    ESP_RETURN_ON_FALSE(no_faults(), ESP_FAIL, TAG, "the PMIC is not ready");
    TRY(set_pins(WAKEUP | PWRUP));
    int polls = 0;
    while (read_register(PG) != ALL_GOOD) {
        ESP_RETURN_ON_FALSE(++polls < 30, ESP_ERR_TIMEOUT, TAG, "no power good");
        sleep_ms(10);
    }
    ESP_RETURN_ON_FALSE(read_register(VCOM1) == VCOM_STEPS, ESP_FAIL, TAG, "VCOM is not set");
    return set_pins(WAKEUP | PWRUP | VCOM_CTRL);
}

static bool draw(void) {
    for (int frame = 0; frame < 4; frame++) {
        sleep_ms(30);
        if (!no_faults() || read_register(ENABLE) != ALL_ON) return false;
    }
    return true;
}

void app_main(void) {
    i2c_config_t config = {.mode = I2C_MODE_MASTER, .sda_io_num = 39, .scl_io_num = 40, .master.clk_speed = 100000};
    ESP_ERROR_CHECK(i2c_param_config(I2C_NUM_0, &config));
    ESP_ERROR_CHECK(i2c_driver_install(I2C_NUM_0, I2C_MODE_MASTER, 0, 0, 0));
    if (!power_off()) return;

    for (int image = 0; image < 2; image++) {
        if (power_on() == ESP_OK && draw()) {
            ESP_LOGI(TAG, "image %d drawn", image);
        } else {
            ESP_LOGE(TAG, "image %d failed", image);
        }
        if (!power_off()) return;
    }
}
