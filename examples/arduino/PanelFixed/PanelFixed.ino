// Panel.ino with its bugs mended: it checks each transfer, waits for a limited time, and looks again after drawing.
#include <Wire.h>

const int WAKEUP = 25, PWRUP = 26, VCOM_CTRL = 27, PWR_GOOD = 34;
const uint8_t PMIC = 0x68, VCOM1 = 0x03, INT1 = 0x07, INT2 = 0x08;
const uint8_t VCOM_STEPS = 156;                        // -1.56 V
const uint8_t INT1_FAULTS = 0x44, INT2_FAULTS = 0xFE;  // too hot, low supply; each converter and rail

void setup() {
    Serial.begin(115200);
    Wire.begin(21, 22);
    pinMode(WAKEUP, OUTPUT);
    pinMode(PWRUP, OUTPUT);
    pinMode(VCOM_CTRL, OUTPUT);
    pinMode(PWR_GOOD, INPUT_PULLUP);

    Serial.println(update() ? "updated" : "the power failed");

    digitalWrite(VCOM_CTRL, LOW);
    digitalWrite(WAKEUP, LOW);
}

void loop() {}

bool update() {
    digitalWrite(WAKEUP, HIGH);
    delay(5);
    if (!writeRegister(VCOM1, VCOM_STEPS) || !pmicIsWell()) return false;

    digitalWrite(PWRUP, HIGH);
    for (int waited = 0; !digitalRead(PWR_GOOD); waited++) {
        if (waited == 500) return false;
        delay(1);
    }
    if (!pmicIsWell()) return false;
    digitalWrite(VCOM_CTRL, HIGH);
    delay(300);  // the picture would be drawn here
    return pmicIsWell();
}

// A brown-out sets no flag, but it resets VCOM.
bool pmicIsWell() {
    if (readRegister(INT1) & INT1_FAULTS) return false;
    if (readRegister(INT2) & INT2_FAULTS) return false;
    return readRegister(VCOM1) == VCOM_STEPS;
}

bool writeRegister(uint8_t address, uint8_t value) {
    Wire.beginTransmission(PMIC);
    Wire.write(address);
    Wire.write(value);
    return Wire.endTransmission() == 0;
}

// Returns the register's value, or -1, which has every flag set.
int readRegister(uint8_t address) {
    Wire.beginTransmission(PMIC);
    Wire.write(address);
    Wire.endTransmission(false);
    return Wire.requestFrom(PMIC, 1) == 1 ? Wire.read() : -1;
}
