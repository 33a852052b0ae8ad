// Wire, on i2c_master: so it holds its port against other drivers, and gives the codes that the ESP32 core gives.
#include "../esp_idf/internal.h"

#include <Wire.h>

TwoWire Wire(0), Wire1(1);

enum { WIRE_OK = 0, WIRE_NOT_FOUND = 2, WIRE_OTHER_ERROR = 4, WIRE_TIMEOUT = 5 };

bool TwoWire::setPins(int sda_pin, int scl_pin) {
    if (bus) return false;
    if (sda_pin >= 0) sda = sda_pin;
    if (scl_pin >= 0) scl = scl_pin;
    pins_given |= sda_pin >= 0 && scl_pin >= 0;
    return true;
}

bool TwoWire::begin(int sda_pin, int scl_pin, uint32_t frequency) {
    if (bus && lost_pin(&bus->state) >= 0) end(); // pinMode has ended the bus
    if (!setPins(sda_pin, scl_pin)) return true; // already begun, and the new rate is ignored
    i2c_master_bus_config_t config = {port, gpio_num_t(sda), gpio_num_t(scl), I2C_CLK_SRC_DEFAULT, 0, 0, 0, {}};
    if (i2c_new_master_bus(&config, &bus) != ESP_OK) return false;
    bus->state.has_pins &= pins_given || EMU_TARGET == EMU_ESP32; // other targets have other default pins
    if (!lock) lock = xSemaphoreCreateMutex();
    setBufferSize(capacity);
    return setClock(frequency);
}

bool TwoWire::end() {
    if (bus && i2c_del_master_bus(bus) != ESP_OK) return false;
    bus = nullptr;
    return true;
}

bool TwoWire::setClock(uint32_t frequency) {
    if (bus) hertz = frequency ? std::min<uint32_t>(frequency, 1000000) : 100000;
    return bus;
}

size_t TwoWire::setBufferSize(size_t size) {
    if (size < 32) return 0;
    if (size != capacity) flush();
    tx = static_cast<uint8_t *>(realloc(tx, size));
    rx = static_cast<uint8_t *>(realloc(rx, size));
    return capacity = size;
}

// A task has the bus from beginTransmission until its transfer is over.
void TwoWire::acquire() {
    if (lock && lock->holder != emu_current()) xSemaphoreTake(lock, portMAX_DELAY);
}

void TwoWire::release() {
    if (lock && lock->holder == emu_current()) xSemaphoreGive(lock);
}

void TwoWire::report_unsent_bytes() {
    if (!has_unsent_bytes) return;
    has_unsent_bytes = false;
    emu_finding("transfer-not-sent",
                "Bytes for 0x%02x were given to Wire.write and not sent. Send them with endTransmission(), or with "
                "endTransmission(false) and requestFrom.",
                target);
}

void TwoWire::beginTransmission(uint8_t address) {
    acquire();
    report_unsent_bytes();
    target = address;
    tx_length = 0;
    restart = false;
}

size_t TwoWire::write(uint8_t byte) {
    if (!bus || tx_length == capacity) return 0;
    tx[tx_length++] = byte;
    has_unsent_bytes = true;
    return 1;
}

// Only a probe gives 2 or 5. A transfer with data gives 4 for a NACK or a time-out, and 1 and 3 are never given.
uint8_t TwoWire::endTransmission(bool stop) {
    if (!bus) return WIRE_OTHER_ERROR;
    if (!stop) return restart = true, WIRE_OK; // nothing is sent until requestFrom
    has_unsent_bytes = false;
    i2c_master_dev_t device = {bus, {I2C_ADDR_BIT_LEN_7, target, hertz, 0, {}}};
    esp_err_t error = target > 0x7F ? ESP_ERR_INVALID_ARG
                      : tx_length   ? i2c_master_transmit(&device, tx, tx_length, timeout_ms)
                                    : i2c_master_probe(bus, target, timeout_ms);
    release();
    if (error == ESP_OK) return WIRE_OK;
    if (error == ESP_ERR_NOT_FOUND || lost_pin(&bus->state) >= 0) return WIRE_NOT_FOUND;
    return error == ESP_ERR_TIMEOUT ? WIRE_TIMEOUT : WIRE_OTHER_ERROR;
}

size_t TwoWire::requestFrom(uint8_t address, size_t size, bool) {
    if (!bus) return 0;
    if (size > capacity) emu_panic("Wire.requestFrom of %zu bytes overruns its buffer of %zu", size, capacity);
    acquire();
    if (restart && address == target) has_unsent_bytes = false;
    report_unsent_bytes();
    size_t received = 0;
    if (!restart || address == target) {
        i2c_master_dev_t device = {bus, {I2C_ADDR_BIT_LEN_7, address, hertz, 0, {}}};
        esp_err_t error = restart ? i2c_master_transmit_receive(&device, tx, tx_length, rx, size, timeout_ms)
                                  : i2c_master_receive(&device, rx, size, timeout_ms);
        restart = false;
        rx_next = 0;
        rx_length = received = error == ESP_OK ? size : 0;
    }
    release();
    return received;
}
