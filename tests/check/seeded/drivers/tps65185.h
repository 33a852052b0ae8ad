/* The registers of the TPS65185, TPS651851 and TPS65186 (SLVSB04A, 8.6). */
#pragma once

enum { TMST_VALUE = 0x00, ENABLE = 0x01, VADJ = 0x02, VCOM1 = 0x03, VCOM2 = 0x04 };
enum { INT_EN1 = 0x05, INT_EN2 = 0x06, INT1 = 0x07, INT2 = 0x08 };
enum { UPSEQ0 = 0x09, UPSEQ1 = 0x0A, DWNSEQ0 = 0x0B, DWNSEQ1 = 0x0C, TMST1 = 0x0D, PG = 0x0F };

enum { ACTIVE = 0x80, STANDBY = 0x40, V3P3_EN = 0x20, ALL_ON = 0x3F }; /* in ENABLE */
enum { READ_THERM = 0x80, CONV_END = 0x20 };                           /* in TMST1 */
enum { ALL_GOOD = 0xFA };                                              /* in PG */

/* The flags that mean lost power: TSD and UVLO, and all of INT2 but EOC. */
enum { INT1_FAULTS = 0x44, INT2_FAULTS = 0xFE };

/* An open or a shorted thermistor reads as one end of the range. */
enum { COLDEST = -10, HOTTEST = 85 };

/* The default power-down takes 81 ms, and VN stays up for 100 ms more. The chip's clock may be 10% slow. */
enum { POWER_DOWN_MS = 210 };
