/* PWM, as a front light uses it. It is inert: each call succeeds, and no pin moves. */
#pragma once

#include <esp_types.h>

EMU_API bool ledcAttach(uint8_t pin, uint32_t hertz, uint8_t bits);
EMU_API bool ledcAttachChannel(uint8_t pin, uint32_t hertz, uint8_t bits, uint8_t channel);
EMU_API bool ledcWrite(uint8_t pin, uint32_t duty);
EMU_API bool ledcDetach(uint8_t pin);
EMU_API void analogWrite(uint8_t pin, int duty);
