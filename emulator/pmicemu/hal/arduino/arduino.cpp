// Arduino's stand-in, as one translation unit. It behaves as version 3 of the ESP32 core does, on ESP-IDF 5.5.
#include "../esp_idf/esp_idf.c"

#include "core.cpp"
#include "ledc.cpp"
#include "print.cpp"
#include "wire.cpp"
