/* An epdiy v7: the PMIC's pins are on the second port of a PCA9535, on the same bus. */
#pragma once

#include <driver/i2c_master.h>
#include <esp_log.h>
#include <freertos/FreeRTOS.h>
#include <freertos/task.h>

/* The expander's registers and pins */
enum { INPUTS = 0x01, OUTPUTS = 0x03, DIRECTIONS = 0x07 };
enum { PWRUP = 0x08, VCOM_CTRL = 0x10, WAKEUP = 0x20, PWR_GOOD = 0x40, nINT = 0x80 };

/* The PMIC's registers and bits */
enum { ENABLE = 0x01, VCOM1 = 0x03, INT1 = 0x07, INT2 = 0x08 };
enum { V3P3_EN = 0x20 };

static i2c_master_dev_handle_t pmic, expander;

static inline esp_err_t put(i2c_master_dev_handle_t chip, uint8_t address, uint8_t value) {
    uint8_t bytes[] = {address, value};
    return i2c_master_transmit(chip, bytes, sizeof bytes, 100);
}

/* Returns the register's value, or -1 if the chip does not answer. */
static inline int get(i2c_master_dev_handle_t chip, uint8_t address) {
    uint8_t value;
    return i2c_master_transmit_receive(chip, &address, 1, &value, 1, 100) == ESP_OK ? value : -1;
}

static inline void board_init(void) {
    i2c_master_bus_handle_t bus;
    i2c_master_bus_config_t pins = {.sda_io_num = 39, .scl_io_num = 40, .clk_source = I2C_CLK_SRC_DEFAULT};
    ESP_ERROR_CHECK(i2c_new_master_bus(&pins, &bus));
    i2c_device_config_t device = {.device_address = 0x68, .scl_speed_hz = 100000};
    ESP_ERROR_CHECK(i2c_master_bus_add_device(bus, &device, &pmic));
    device.device_address = 0x20;
    ESP_ERROR_CHECK(i2c_master_bus_add_device(bus, &device, &expander));

    /* Levels before directions: the outputs' reset value would power everything up. */
    ESP_ERROR_CHECK(put(expander, OUTPUTS, 0));
    ESP_ERROR_CHECK(put(expander, DIRECTIONS, PWR_GOOD | nINT));
}
