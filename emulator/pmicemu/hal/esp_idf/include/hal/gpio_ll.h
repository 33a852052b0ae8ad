#pragma once

#include <driver/gpio.h>
#include <soc/gpio_reg.h>
#include <soc/gpio_struct.h>

#define GPIO_PORT_0 0
#define GPIO_LL_GET_HW(port) (&GPIO)
#define gpio_ll_set_level(registers, pin, level) ((void)(registers), (void)gpio_set_level((gpio_num_t)(pin), level))
#define gpio_ll_get_level(registers, pin) ((void)(registers), gpio_get_level((gpio_num_t)(pin)))
