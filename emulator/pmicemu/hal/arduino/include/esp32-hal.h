/* The core's C calls. Arduino.h declares them all here. */
#pragma once

#include <Arduino.h>
