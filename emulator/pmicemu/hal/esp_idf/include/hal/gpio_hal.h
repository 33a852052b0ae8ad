/* Drivers include this to reach the GPIO registers. */
#pragma once

#include <hal/gpio_ll.h>
