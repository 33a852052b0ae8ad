// SPI. It is inert: a transfer moves no pin, takes no time and reads zeros.
#pragma once

#include <Arduino.h>

#define SPI_HAS_TRANSACTION
#define SPI_MODE0 0
#define SPI_MODE1 1
#define SPI_MODE2 2
#define SPI_MODE3 3
#define SPI_LSBFIRST 0
#define SPI_MSBFIRST 1
#define FSPI 1
#define HSPI 2
#define VSPI 3

#ifdef CONFIG_IDF_TARGET_ESP32S3
static const uint8_t SS = 10, MOSI = 11, SCK = 12, MISO = 13;
#else
static const uint8_t SS = 5, MOSI = 23, SCK = 18, MISO = 19;
#endif

class SPISettings {
  public:
    SPISettings() {}
    SPISettings(uint32_t /* hertz */, uint8_t /* bit order */, uint8_t /* mode */) {}
};

class SPIClass {
  public:
    constexpr SPIClass(uint8_t /* bus */ = HSPI) {}

    bool begin(int8_t /* SCK */ = -1, int8_t /* MISO */ = -1, int8_t /* MOSI */ = -1, int8_t /* SS */ = -1) {
        return true;
    }
    void end() {}
    void beginTransaction(SPISettings) {}
    void endTransaction() {}
    void setFrequency(uint32_t) {}
    void setBitOrder(uint8_t) {}
    void setDataMode(uint8_t) {}
    void setHwCs(bool) {}

    void write(uint8_t) {}
    void write16(uint16_t) {}
    void write32(uint32_t) {}
    void writeBytes(const uint8_t *, uint32_t) {}

    uint8_t transfer(uint8_t) { return 0; }
    uint16_t transfer16(uint16_t) { return 0; }
    uint32_t transfer32(uint32_t) { return 0; }
    void transfer(void *data, uint32_t size) { memset(data, 0, size); }
    void transferBytes(const uint8_t *, uint8_t *received, uint32_t size) {
        if (received) transfer(received, size);
    }
};

// It has no state, so each source file can have its own. Then nothing of ours meets a user's own SPI.h at link time.
__attribute__((unused)) static SPIClass SPI;
