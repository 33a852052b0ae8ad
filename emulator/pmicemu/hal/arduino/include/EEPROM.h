// The EEPROM library. It starts erased at every run, and `commit` stores nothing.
#pragma once

#include <Arduino.h>
#include <vector>

class EEPROMClass {
  public:
    bool begin(size_t size) {
        bytes().resize(size, 0xFF);
        return size > 0;
    }
    void end() {}
    bool commit() { return true; }
    uint16_t length() { return uint16_t(bytes().size()); }

    uint8_t read(int address) { return holds(address, 1) ? bytes()[size_t(address)] : 0; }
    void write(int address, uint8_t value) { put(address, value); }

    template <class Value> Value &get(int address, Value &value) {
        if (holds(address, sizeof value)) memcpy(&value, bytes().data() + address, sizeof value);
        return value;
    }
    template <class Value> const Value &put(int address, const Value &value) {
        if (holds(address, sizeof value)) memcpy(bytes().data() + address, &value, sizeof value);
        return value;
    }

  private:
    static std::vector<uint8_t> &bytes() {
        static std::vector<uint8_t> contents;
        return contents;
    }
    static bool holds(int address, size_t size) { return address >= 0 && size_t(address) + size <= bytes().size(); }
};

// Each source file has its own object, and they share the bytes. So a user's own EEPROM.h meets nothing at link time.
__attribute__((unused)) static EEPROMClass EEPROM;
