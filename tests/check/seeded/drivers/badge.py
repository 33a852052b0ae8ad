"""MicroPython: a TPS65185 on the ESP32's own pins."""

import time

from machine import I2C, Pin

ADDRESS = 0x68
TMST_VALUE, ENABLE, VCOM1, INT1, TMST1, PG = 0x00, 0x01, 0x03, 0x07, 0x0D, 0x0F
V3P3_EN, READ_THERM, CONV_END, ALL_GOOD = 0x20, 0x80, 0x20, 0xFA
VCOM_STEPS = 230


class PowerError(Exception):
    pass


class Panel:
    def __init__(self):
        self.vcom_ctrl = Pin(27, Pin.OUT, value=0)
        self.pwrup = Pin(26, Pin.OUT, value=0)
        self.wakeup = Pin(25, Pin.OUT, value=0)
        self.i2c = I2C(0, scl=Pin(22), sda=Pin(21), freq=400_000)
        time.sleep_ms(210)  # the last boot may have left the rails on

    def read(self, register):
        return self.i2c.readfrom_mem(ADDRESS, register, 1)[0]

    def write(self, register, value):
        self.i2c.writeto_mem(ADDRESS, register, bytes([value]))

    def wait_for(self, register, value, timeout_ms):
        start = time.ticks_ms()
        while self.read(register) != value:
            if time.ticks_diff(time.ticks_ms(), start) > timeout_ms:
                raise PowerError(f"timeout on register {register}")
            time.sleep_ms(5)

    def check(self):
        int1, int2 = self.i2c.readfrom_mem(ADDRESS, INT1, 2)
        if int1 & 0x44 or int2 & 0xFE:
            raise PowerError(f"fault {int1:02x} {int2:02x}")
        if self.read(VCOM1) != VCOM_STEPS:
            raise PowerError("the PMIC has restarted")

    def temperature(self):
        self.write(TMST1, READ_THERM)
        self.wait_for(TMST1, CONV_END, 20)
        raw = self.read(TMST_VALUE)
        celsius = raw - 256 if raw > 127 else raw
        if not -10 < celsius < 85:
            raise PowerError("bad thermistor")
        return celsius

    def show(self):
        self.wakeup.on()
        time.sleep_ms(3)
        self.write(VCOM1, VCOM_STEPS)
        self.write(ENABLE, V3P3_EN)
        celsius = self.temperature()
        self.check()
        self.pwrup.on()
        self.wait_for(PG, ALL_GOOD, 450)
        self.check()
        self.vcom_ctrl.on()
        for _ in range(3):
            time.sleep_ms(50)  # one pass over the picture
            self.check()
        return celsius

    def off(self):
        self.vcom_ctrl.off()
        self.pwrup.off()
        time.sleep_ms(210)
        self.wakeup.off()


panel = Panel()
for _ in range(2):
    try:
        print("badge shown at", panel.show(), "C")
    except (OSError, PowerError) as error:
        print("error:", error)
    finally:
        panel.off()
    time.sleep_ms(200)
