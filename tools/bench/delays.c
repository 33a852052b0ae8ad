/* Half a second of board time: delays of 1 ms between reads of PG. With -DROM they wait, and otherwise they spin. */
#include <driver/i2c_master.h>
#include <esp_rom_sys.h>
#include <esp_timer.h>

static void delay(int microseconds) {
#ifdef ROM
    esp_rom_delay_us(microseconds);
#else
    int64_t end = esp_timer_get_time() + microseconds;
    while (esp_timer_get_time() < end) continue;
#endif
}

void app_main(void) {
    i2c_master_bus_handle_t bus;
    i2c_master_dev_handle_t pmic;
    i2c_new_master_bus(&(i2c_master_bus_config_t){.sda_io_num = 21, .scl_io_num = 22}, &bus);
    i2c_master_bus_add_device(bus, &(i2c_device_config_t){.device_address = 0x68, .scl_speed_hz = 400000}, &pmic);
    for (int poll = 0; poll < 500; poll++) {
        uint8_t address = 0x0F, value;
        delay(1000);
        ESP_ERROR_CHECK(i2c_master_transmit_receive(pmic, &address, 1, &value, 1, 100));
    }
}
