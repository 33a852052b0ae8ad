#pragma once

#include <binary.h>
#include <driver/gpio.h>
#include <esp32-hal-ledc.h>
#include <esp32-hal-log.h>
#include <esp_sleep.h>
#include <esp_timer.h>
#include <freertos/FreeRTOS.h>
#include <math.h>
#include <pgmspace.h>
#include <soc/gpio_reg.h>
#include <stdarg.h>
#include <string.h>

#define ESP_ARDUINO_VERSION_MAJOR 3

#define LOW 0
#define HIGH 1
#define INPUT 0x01
#define OUTPUT 0x03
#define PULLUP 0x04
#define PULLDOWN 0x08
#define OPEN_DRAIN 0x10
#define INPUT_PULLUP (INPUT | PULLUP)
#define INPUT_PULLDOWN (INPUT | PULLDOWN)
#define OUTPUT_OPEN_DRAIN (OUTPUT | OPEN_DRAIN)

#define DISABLED 0
#define RISING 1
#define FALLING 2
#define CHANGE 3
#define ONLOW 4
#define ONHIGH 5
#define ARDUINO_ISR_ATTR
#define digitalPinToInterrupt(pin) (pin)
#define interrupts() portENABLE_INTERRUPTS()
#define noInterrupts() portDISABLE_INTERRUPTS()

#define LSBFIRST 0
#define MSBFIRST 1
#define PI M_PI
#define bit(number) (1UL << (number))
#define _BV bit
#define bitRead(value, number) ((value) >> (number) & 1)
#define bitSet(value, number) ((value) |= bit(number))
#define bitClear(value, number) ((value) &= ~bit(number))
#define bitWrite(value, number, on) ((on) ? bitSet(value, number) : bitClear(value, number))
#define lowByte(value) ((uint8_t)(value))
#define highByte(value) ((uint8_t)((value) >> 8))
#define constrain(value, least, most) ((value) < (least) ? (least) : (value) > (most) ? (most) : (value))
#define ps_malloc malloc
#define ps_calloc calloc
#define ps_realloc realloc

typedef bool boolean;
typedef uint8_t byte;
typedef unsigned word;

/* The bus is the board's, whichever pins it is given. */
#ifdef CONFIG_IDF_TARGET_ESP32S3
static const uint8_t SDA = 8, SCL = 9;
#else
static const uint8_t SDA = 21, SCL = 22;
#endif

EMU_API unsigned long millis(void);
EMU_API unsigned long micros(void);
EMU_API void delay(uint32_t milliseconds);
EMU_API void delayMicroseconds(uint32_t microseconds);
EMU_API void yield(void);

EMU_API void pinMode(uint8_t pin, uint8_t mode);
EMU_API void digitalWrite(uint8_t pin, uint8_t level);
EMU_API int digitalRead(uint8_t pin);
EMU_API void attachInterrupt(uint8_t pin, void (*handler)(void), int mode);
EMU_API void attachInterruptArg(uint8_t pin, void (*handler)(void *), void *argument, int mode);
EMU_API void detachInterrupt(uint8_t pin);

#ifdef __cplusplus
#include <HardwareSerial.h>
#include <algorithm>
#include <cmath>

using std::abs;
using std::isinf;
using std::isnan;
using std::max;
using std::min;

void setup();
void loop();
long map(long value, long from_low, long from_high, long to_low, long to_high);
#endif
