// A TPS65185 on an ESP32's own pins. It works on the bench, and `pmicemu check` finds three bugs in it.
#include <Wire.h>

const int WAKEUP = 25, PWRUP = 26, VCOM_CTRL = 27, PWR_GOOD = 34;
const uint8_t PMIC = 0x68, VCOM1 = 0x03;

void setup() {
    Serial.begin(115200);
    Wire.begin(21, 22);
    pinMode(WAKEUP, OUTPUT);
    pinMode(PWRUP, OUTPUT);
    pinMode(VCOM_CTRL, OUTPUT);
    pinMode(PWR_GOOD, INPUT_PULLUP);

    digitalWrite(WAKEUP, HIGH);
    delay(5);
    Wire.beginTransmission(PMIC);
    Wire.write(VCOM1);
    Wire.write(156);  // -1.56 V
    Wire.endTransmission();

    digitalWrite(PWRUP, HIGH);
    while (!digitalRead(PWR_GOOD)) delay(1);
    digitalWrite(VCOM_CTRL, HIGH);
    delay(300);  // the picture would be drawn here
    Serial.println("updated");

    digitalWrite(VCOM_CTRL, LOW);
    digitalWrite(WAKEUP, LOW);
}

void loop() {}
