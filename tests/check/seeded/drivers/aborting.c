/* A TPS65186 on the legacy driver's command links. Any error turns the rails off and aborts. Ends in deep sleep. */
#include "board.h"
#include "tps65185.h"

#include <driver/i2c.h>
#include <esp_sleep.h>
#include <stdio.h>
#include <stdlib.h>

enum { ADDRESS = 0x48, VCOM_STEPS = 180 };

static void rails_off(void) {
    gpio_set_level(PIN_VCOM_CTRL, 0);
    gpio_set_level(PIN_PWRUP, 0);
    sleep_ms(POWER_DOWN_MS);
    gpio_set_level(PIN_WAKEUP, 0);
    sleep_ms(10);
}

static void require(bool condition, const char *problem) {
    if (condition) return;
    rails_off();
    printf("fatal: %s\n", problem);
    fflush(stdout);
    abort();
}

static i2c_cmd_handle_t begin(uint8_t address) {
    i2c_cmd_handle_t link = i2c_cmd_link_create();
    i2c_master_start(link);
    i2c_master_write_byte(link, ADDRESS << 1 | I2C_MASTER_WRITE, true);
    i2c_master_write_byte(link, address, true);
    return link;
}

static void finish(i2c_cmd_handle_t link) {
    i2c_master_stop(link);
    esp_err_t error = i2c_master_cmd_begin(I2C_NUM_0, link, pdMS_TO_TICKS(50));
    i2c_cmd_link_delete(link);
    require(error == ESP_OK, "the PMIC does not answer");
}

static void write_register(uint8_t address, uint8_t value) {
    i2c_cmd_handle_t link = begin(address);
    i2c_master_write_byte(link, value, true);
    finish(link);
}

static uint8_t read_register(uint8_t address) {
    uint8_t value = 0;
    i2c_cmd_handle_t link = begin(address);
    i2c_master_start(link);
    i2c_master_write_byte(link, ADDRESS << 1 | I2C_MASTER_READ, true);
    i2c_master_read_byte(link, &value, I2C_MASTER_NACK);
    finish(link);
    return value;
}

static void require_no_faults(void) {
    require(!(read_register(INT1) & INT1_FAULTS), "too hot, or the battery is low");
    require(!(read_register(INT2) & INT2_FAULTS), "a rail has failed");
}

static void show_label(void) {
    gpio_set_level(PIN_WAKEUP, 1);
    sleep_ms(5);
    write_register(VCOM1, VCOM_STEPS);
    write_register(ENABLE, V3P3_EN);
    require_no_faults();

    gpio_set_level(PIN_PWRUP, 1);
    for (int polls = 0; read_register(PG) != ALL_GOOD; polls++) {
        require(polls < 25, "the rails do not come up");
        sleep_ms(10);
    }
    require(read_register(VCOM1) == VCOM_STEPS, "VCOM was lost");
    gpio_set_level(PIN_VCOM_CTRL, 1);

    sleep_ms(100); /* the label is drawn */
    require_no_faults();
    require(read_register(ENABLE) == ALL_ON, "the PMIC has restarted");
    printf("label written\n");
    rails_off();
}

void app_main(void) {
    pins_init();
    i2c_config_t config = {.mode = I2C_MODE_MASTER, .sda_io_num = PIN_SDA, .scl_io_num = PIN_SCL};
    config.master.clk_speed = 400000;
    ESP_ERROR_CHECK(i2c_param_config(I2C_NUM_0, &config));
    ESP_ERROR_CHECK(i2c_driver_install(I2C_NUM_0, I2C_MODE_MASTER, 0, 0, 0));
    show_label();
    show_label();
    esp_deep_sleep_start();
}
