/* Registers over ESP-IDF's new I2C driver. */
#pragma once

#include <driver/i2c_master.h>

static i2c_master_bus_handle_t bus;

static inline void bus_init(int sda, int scl) {
    i2c_master_bus_config_t config = {.sda_io_num = sda, .scl_io_num = scl, .clk_source = I2C_CLK_SRC_DEFAULT};
    ESP_ERROR_CHECK(i2c_new_master_bus(&config, &bus));
}

static inline i2c_master_dev_handle_t bus_add(uint16_t address, uint32_t hertz) {
    i2c_device_config_t config = {.device_address = address, .scl_speed_hz = hertz};
    i2c_master_dev_handle_t chip;
    ESP_ERROR_CHECK(i2c_master_bus_add_device(bus, &config, &chip));
    return chip;
}

static inline esp_err_t put(i2c_master_dev_handle_t chip, uint8_t address, uint8_t value) {
    uint8_t bytes[] = {address, value};
    return i2c_master_transmit(chip, bytes, sizeof bytes, 50);
}

static inline esp_err_t get(i2c_master_dev_handle_t chip, uint8_t address, uint8_t *values, size_t count) {
    return i2c_master_transmit_receive(chip, &address, 1, values, count, 50);
}
