"""Pieces of firmware for tests, on a bare TPS65185."""

LINES = ("--line", "WAKEUP=25", "--line", "PWRUP=26", "--line", "VCOM_CTRL=27", "--line", "PWR_GOOD=34")

_ESP_IDF = """\
#include <driver/gpio.h>
#include <driver/i2c_master.h>
#include <esp_log.h>
#include <esp_rom_sys.h>
#include <esp_sleep.h>
#include <esp_timer.h>
#include <freertos/FreeRTOS.h>
#include <time.h>
enum { WAKEUP = 25, PWRUP = 26, VCOM_CTRL = 27, PWR_GOOD = 34 };
i2c_master_dev_handle_t pmic;
void open_pmic(void) {
    i2c_master_bus_handle_t bus;
    i2c_new_master_bus(&(i2c_master_bus_config_t){.sda_io_num = 21, .scl_io_num = 22}, &bus);
    i2c_master_bus_add_device(bus, &(i2c_device_config_t){.device_address = 0x68, .scl_speed_hz = 400000}, &pmic);
}
esp_err_t put(uint8_t address, uint8_t value) { return i2c_master_transmit(pmic, (uint8_t[]){address, value}, 2, 100); }
int get(uint8_t address) {
    uint8_t value;
    return i2c_master_transmit_receive(pmic, &address, 1, &value, 1, 100) == ESP_OK ? value : -1;
}
void set(int pin, int level) { gpio_set_level(pin, level); gpio_set_direction(pin, GPIO_MODE_OUTPUT); }
"""


def esp_idf(body, before=""):
    """A program with `body` in app_main. Its lines count from 1 in body.c."""
    return f'{_ESP_IDF}{before}\nvoid app_main(void) {{ open_pmic();\n#line 1 "body.c"\n{body}\n}}\n'


def sketch(body, before=""):
    return f"#include <Wire.h>\n{before}\nvoid setup() {{\n{body}\nesp_deep_sleep_start();\n}}\nvoid loop() {{}}\n"
