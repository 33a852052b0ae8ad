/* The legacy driver, as a controller. */
#pragma once

#include <driver/gpio.h>
#include <freertos/FreeRTOS.h>
#include <hal/i2c_types.h>

#define I2C_SCLK_SRC_FLAG_FOR_NOMAL 0

typedef void *i2c_cmd_handle_t;
typedef struct {
    i2c_mode_t mode;
    int sda_io_num;
    int scl_io_num;
    bool sda_pullup_en;
    bool scl_pullup_en;
    struct {
        uint32_t clk_speed;
    } master;
    uint32_t clk_flags;
} i2c_config_t;

EMU_API esp_err_t i2c_param_config(i2c_port_t port, const i2c_config_t *config);
EMU_API esp_err_t i2c_driver_install(i2c_port_t port, i2c_mode_t mode, size_t rx_size, size_t tx_size, int flags);
EMU_API esp_err_t i2c_driver_delete(i2c_port_t port);
EMU_API esp_err_t i2c_set_pin(i2c_port_t port, int sda, int scl, bool sda_pullup, bool scl_pullup, i2c_mode_t mode);
/* How long SCL may be held low. The ESP32 counts it in cycles of 80 MHz; the S3 waits 2^timeout cycles of 40 MHz. */
EMU_API esp_err_t i2c_set_timeout(i2c_port_t port, int timeout);

EMU_API i2c_cmd_handle_t i2c_cmd_link_create(void);
EMU_API void i2c_cmd_link_delete(i2c_cmd_handle_t link);
EMU_API esp_err_t i2c_master_start(i2c_cmd_handle_t link);
EMU_API esp_err_t i2c_master_write_byte(i2c_cmd_handle_t link, uint8_t byte, bool check_ack);
EMU_API esp_err_t i2c_master_write(i2c_cmd_handle_t link, const uint8_t *data, size_t size, bool check_ack);
EMU_API esp_err_t i2c_master_read_byte(i2c_cmd_handle_t link, uint8_t *data, i2c_ack_type_t ack);
EMU_API esp_err_t i2c_master_read(i2c_cmd_handle_t link, uint8_t *data, size_t size, i2c_ack_type_t ack);
EMU_API esp_err_t i2c_master_stop(i2c_cmd_handle_t link);
EMU_API esp_err_t i2c_master_cmd_begin(i2c_port_t port, i2c_cmd_handle_t link, TickType_t ticks);

EMU_API esp_err_t i2c_master_write_to_device(i2c_port_t port, uint8_t address, const uint8_t *data, size_t size,
                                             TickType_t ticks);
EMU_API esp_err_t i2c_master_read_from_device(i2c_port_t port, uint8_t address, uint8_t *data, size_t size,
                                              TickType_t ticks);
EMU_API esp_err_t i2c_master_write_read_device(i2c_port_t port, uint8_t address, const uint8_t *out, size_t out_size,
                                               uint8_t *in, size_t in_size, TickType_t ticks);
