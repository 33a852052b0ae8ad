// A TPS65185 on the ESP32's own pins, run by a state machine in loop(). It draws three times.
#include <Wire.h>

#include "tps65185.h"

const int WAKEUP_PIN = 25, PWRUP_PIN = 26, VCOM_PIN = 27, GOOD_PIN = 34;
const uint8_t ADDRESS = 0x68;
const uint16_t VCOM_STEPS = 288;  // -2.88 V

enum State { ASLEEP, WAKING, RISING_RAILS, DRAWING, FALLING_RAILS };
State state = ASLEEP;
uint32_t enteredAt;
int updatesLeft = 3;

void enter(State next) {
    state = next;
    enteredAt = millis();
}

bool send(uint8_t address, const uint8_t *values, size_t count) {
    Wire.beginTransmission(ADDRESS);
    Wire.write(address);
    Wire.write(values, count);
    return Wire.endTransmission() == 0;
}

// Reads two registers, the first into the low byte.
bool fetchPair(uint8_t address, uint16_t &pair) {
    Wire.beginTransmission(ADDRESS);
    Wire.write(address);
    if (Wire.endTransmission() != 0 || Wire.requestFrom(ADDRESS, (uint8_t)2) != 2) return false;
    pair = Wire.read();
    pair |= Wire.read() << 8;
    return true;
}

bool configure() {
    const uint8_t vcom[] = {VCOM_STEPS & 0xFF, VCOM_STEPS >> 8};
    const uint8_t enable = V3P3_EN;
    return send(VCOM1, vcom, 2) && send(ENABLE, &enable, 1);
}

bool allIsWell() {
    uint16_t flags, vcom;
    if (!fetchPair(INT1, flags) || (flags & (INT2_FAULTS << 8 | INT1_FAULTS))) return false;
    return fetchPair(VCOM1, vcom) && (vcom & 0x1FF) == VCOM_STEPS;
}

void finish(const char *message) {
    Serial.println(message);
    digitalWrite(VCOM_PIN, LOW);
    digitalWrite(PWRUP_PIN, LOW);
    enter(FALLING_RAILS);
}

void setup() {
    Serial.begin(115200);
    pinMode(VCOM_PIN, OUTPUT);
    pinMode(PWRUP_PIN, OUTPUT);
    pinMode(WAKEUP_PIN, OUTPUT);
    pinMode(GOOD_PIN, INPUT);
    digitalWrite(VCOM_PIN, LOW);
    digitalWrite(PWRUP_PIN, LOW);
    digitalWrite(WAKEUP_PIN, LOW);
    Wire.begin();
    Wire.setClock(400000);
    enter(ASLEEP);
}

void loop() {
    delay(updatesLeft == 0 && state == ASLEEP ? 1000 : 2);  // lets the idle task run
    uint32_t elapsed = millis() - enteredAt;
    switch (state) {
    case ASLEEP:
        if (updatesLeft == 0 || elapsed < 300) break;
        updatesLeft--;
        digitalWrite(WAKEUP_PIN, HIGH);
        enter(WAKING);
        break;
    case WAKING:
        if (elapsed < 4) break;
        if (!configure() || !allIsWell()) return finish("epd: setup error");
        digitalWrite(PWRUP_PIN, HIGH);
        enter(RISING_RAILS);
        break;
    case RISING_RAILS:
        if (elapsed > 450) return finish("epd: power timeout");
        if (digitalRead(GOOD_PIN) == LOW) break;
        if (!allIsWell()) return finish("epd: power error");
        digitalWrite(VCOM_PIN, HIGH);
        enter(DRAWING);
        break;
    case DRAWING:
        if (elapsed < 100) break;
        finish(allIsWell() ? "epd: done" : "epd: power lost");
        break;
    case FALLING_RAILS:
        if (elapsed < POWER_DOWN_MS) break;
        digitalWrite(WAKEUP_PIN, LOW);
        enter(ASLEEP);
        break;
    }
}
