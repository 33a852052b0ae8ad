#pragma once

#include <Arduino.h>
#include <driver/i2c_master.h>

#ifndef I2C_BUFFER_LENGTH
#define I2C_BUFFER_LENGTH 128
#endif
#define WIRE_HAS_END 1
#define WIRE_HAS_BUFFER_SIZE 1

class TwoWire : public Stream {
  public:
    // constexpr, so that a sketch's own global objects can use Wire in their constructors.
    constexpr TwoWire(uint8_t number) : port(number & 1), sda(number & 1 ? -1 : SDA), scl(number & 1 ? -1 : SCL) {}

    bool begin() { return begin(-1, -1); }
    bool begin(int sda_pin, int scl_pin, uint32_t frequency = 0);
    bool end();
    bool setPins(int sda_pin, int scl_pin);
    bool setClock(uint32_t frequency);
    uint32_t getClock() { return bus ? hertz : 0; }
    void setTimeOut(uint16_t milliseconds) { timeout_ms = milliseconds; }
    uint16_t getTimeOut() { return timeout_ms; }
    size_t setBufferSize(size_t size);

    void beginTransmission(uint8_t address);
    uint8_t endTransmission(bool stop = true);
    size_t requestFrom(uint8_t address, size_t size, bool stop = true);

    using Print::write;
    size_t write(uint8_t byte) override;
    size_t write(int byte) { return write(uint8_t(byte)); }
    size_t write(unsigned byte) { return write(uint8_t(byte)); }
    size_t write(long byte) { return write(uint8_t(byte)); }
    size_t write(unsigned long byte) { return write(uint8_t(byte)); }
    int available() override { return int(rx_length - rx_next); }
    int peek() override { return available() ? rx[rx_next] : -1; }
    int read() override { return available() ? rx[rx_next++] : -1; }
    void flush() override { rx_next = rx_length = tx_length = 0, has_unsent_bytes = false; }

  private:
    void acquire();
    void release();
    void report_unsent_bytes();

    int port, sda, scl;
    i2c_master_bus_handle_t bus = nullptr;
    SemaphoreHandle_t lock = nullptr;
    uint32_t hertz = 0;
    uint16_t timeout_ms = 50;
    uint8_t target = 0, *tx = nullptr, *rx = nullptr;
    size_t capacity = I2C_BUFFER_LENGTH, tx_length = 0, rx_length = 0, rx_next = 0;
    bool restart = false;
    bool pins_given = false;
    bool has_unsent_bytes = false;
};

extern TwoWire Wire, Wire1;
