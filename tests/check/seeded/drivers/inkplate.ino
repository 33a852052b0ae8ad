// An Inkplate 10: a TPS65186 behind a PCAL6416A. It shows a picture every three seconds.
#include <Wire.h>

#include "tps65185.h"

const uint8_t PMIC = 0x48, EXPANDER = 0x20;
const uint8_t OUTPUT0 = 0x02, CONFIG0 = 0x06;
const uint8_t WAKEUP = 0x08, PWRUP = 0x10, VCOM_CTRL = 0x20, INPUT_PINS = 0xC0;
const uint8_t VCOM_STEPS = 164;

bool mayBePowered = true;  // at first too: the expander keeps its outputs through our reset
uint8_t pinLevels = 0;

bool writeRegister(uint8_t chip, uint8_t address, uint8_t value) {
    Wire.beginTransmission(chip);
    Wire.write(address);
    Wire.write(value);
    return Wire.endTransmission() == 0;
}

// Returns the register's value, or -1, which has every flag set.
int readRegister(uint8_t address) {
    Wire.beginTransmission(PMIC);
    Wire.write(address);
    Wire.endTransmission(false);
    if (Wire.requestFrom(PMIC, (uint8_t)1) != 1) return -1;
    return Wire.read();
}

bool setPins(uint8_t levels) {
    if (!writeRegister(EXPANDER, OUTPUT0, levels)) return false;
    pinLevels = levels;
    return true;
}

void panelOff() {
    if (setPins(0) && writeRegister(EXPANDER, CONFIG0, INPUT_PINS)) {
        mayBePowered = false;
    } else {
        Serial.println("Expander error");
        if (pinLevels & PWRUP) writeRegister(PMIC, ENABLE, STANDBY | V3P3_EN);
    }
    delay(POWER_DOWN_MS);
}

bool pmicIsWell() {
    if (readRegister(INT1) & INT1_FAULTS) return false;
    if (readRegister(INT2) & INT2_FAULTS) return false;
    return readRegister(VCOM1) == VCOM_STEPS;
}

bool readTemperature(int &celsius) {
    if (!writeRegister(PMIC, TMST1, READ_THERM)) return false;
    delay(5);
    if (readRegister(TMST1) != CONV_END) return false;
    int raw = readRegister(TMST_VALUE);
    if (raw < 0) return false;
    celsius = (int8_t)raw;
    return celsius > COLDEST && celsius < HOTTEST;
}

bool panelOn(int &celsius) {
    mayBePowered = true;
    if (!setPins(WAKEUP)) return false;
    delay(4);
    if (!writeRegister(PMIC, VCOM1, VCOM_STEPS)) return false;
    if (!writeRegister(PMIC, UPSEQ0, 0xE1)) return false;
    if (!writeRegister(PMIC, ENABLE, V3P3_EN)) return false;
    if (!readTemperature(celsius) || !pmicIsWell()) return false;
    if (!setPins(WAKEUP | PWRUP)) return false;
    uint32_t start = millis();
    while (readRegister(PG) != ALL_GOOD) {
        if (millis() - start > 450) return false;
        delay(5);
    }
    return pmicIsWell() && setPins(WAKEUP | PWRUP | VCOM_CTRL);
}

bool drawPicture() {
    for (int phase = 0; phase < 4; phase++) {
        delay(40);
        if (!pmicIsWell()) return false;
    }
    return true;
}

void setup() {
    Serial.begin(115200);
    Wire.begin();
    panelOff();
}

void loop() {
    if (mayBePowered) {
        panelOff();
        return;
    }
    int celsius = 0;
    if (panelOn(celsius) && drawPicture()) {
        Serial.printf("Picture shown, panel %d C\n", celsius);
    } else {
        Serial.println("Panel power error");
    }
    panelOff();
    if (!mayBePowered) delay(2500);
}
