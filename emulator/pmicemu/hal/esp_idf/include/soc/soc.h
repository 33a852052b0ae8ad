/* The processor's registers, by address. Only those of soc/gpio_reg.h do anything: the others read 0. */
#pragma once

#include <esp_bit_defs.h>
#include <esp_types.h>

EMU_API uint32_t emu_register_read(uint32_t address);
EMU_API void emu_register_write(uint32_t address, uint32_t value);

#define REG_READ(address) emu_register_read(address)
#define REG_WRITE(address, value) emu_register_write(address, (uint32_t)(value))
#define REG_GET_BIT(address, bits) (REG_READ(address) & (bits))
#define REG_SET_BIT(address, bits) REG_WRITE(address, REG_READ(address) | (bits))
#define REG_CLR_BIT(address, bits) REG_WRITE(address, REG_READ(address) & ~(bits))
#define READ_PERI_REG REG_READ
#define WRITE_PERI_REG REG_WRITE
#define SET_PERI_REG_MASK REG_SET_BIT
#define CLEAR_PERI_REG_MASK REG_CLR_BIT
