// Numbers as text, Print, and Serial.
#include "../esp_idf/internal.h"

#include <Arduino.h>

String::String(unsigned long long value, unsigned char base) {
    if (base < 2 || base > 36) base = DEC;
    do text.insert(0, 1, "0123456789abcdefghijklmnopqrstuvwxyz"[value % base]);
    while (value /= base);
}

// In another base, a negative number shows the 32 bits that it has on the target.
String::String(long long value, unsigned char base) {
    unsigned long long bits = value < 0 && value >= INT32_MIN ? uint32_t(value) : value;
    text = base == DEC ? std::to_string(value) : String(bits, base).text;
}

String::String(double value, unsigned decimals) {
    // Halves round away from zero, where printf would round them to even.
    double scale = std::pow(10, decimals), rounded = std::round(value * scale) / scale;
    text.resize(snprintf(nullptr, 0, "%.*f", int(decimals), rounded));
    snprintf(&text[0], text.size() + 1, "%.*f", int(decimals), rounded);
}

size_t Print::write(const uint8_t *data, size_t size) {
    size_t written = 0;
    while (size--) written += write(*data++);
    return written;
}

size_t Print::printf(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text;
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0) return 0;
    size_t written = write(text, length);
    free(text);
    return written;
}

size_t Stream::readBytes(uint8_t *data, size_t size) {
    size_t count = 0;
    for (unsigned long since = millis(); count < size;) {
        int byte = read();
        if (byte >= 0) data[count++] = uint8_t(byte), since = millis();
        else if (millis() - since >= timeout) break;
    }
    return count;
}

HardwareSerial Serial;

// Lines end as this machine's do, so that `$` matches in a pattern.
size_t HardwareSerial::write(const uint8_t *data, size_t size) {
    size_t skipped = size == 2 && !memcmp(data, "\r\n", 2);
    fwrite(data + skipped, 1, size - skipped, stdout);
    emu_acted();
    return size;
}

int HardwareSerial::peek() {
    emu_looked(EMU_LONGEST_LOOK);
    if (ahead < 0) ahead = emu_read_input();
    return ahead;
}

int HardwareSerial::read() {
    int byte = peek();
    ahead = -1;
    if (byte >= 0) emu_acted();
    return byte;
}
