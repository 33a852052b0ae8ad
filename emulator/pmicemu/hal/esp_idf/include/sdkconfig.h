/* For a project that has no sdkconfig.h of its own. */
#pragma once

#include <emu_settings.h>
