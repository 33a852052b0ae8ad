/* E-paper drivers include this for its types. Its calls are for LCD controllers, and are not offered. */
#pragma once

#include <esp_lcd_types.h>
