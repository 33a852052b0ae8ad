// PWM, which is inert.
#include "../esp_idf/internal.h"

#include <esp32-hal-ledc.h>

EMU_REPLACEABLE bool ledcAttach(uint8_t, uint32_t, uint8_t) { return true; }
EMU_REPLACEABLE bool ledcAttachChannel(uint8_t, uint32_t, uint8_t, uint8_t) { return true; }
EMU_REPLACEABLE bool ledcWrite(uint8_t, uint32_t) { return true; }
EMU_REPLACEABLE bool ledcDetach(uint8_t) { return true; }
EMU_REPLACEABLE void analogWrite(uint8_t, int) {}
