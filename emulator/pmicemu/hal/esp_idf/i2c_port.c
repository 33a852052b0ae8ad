/* What both I²C drivers share: a port's pins, its lock and its time-outs. */
#include "internal.h"

#define CLOCKS_PER_BYTE 9

typedef struct {
    bool has_pins;
    int sda, scl;
    SemaphoreHandle_t lock;
} i2c_port_state;

typedef enum { LEGACY_DRIVER, MASTER_DRIVER } i2c_driver_kind;

/* ESP-IDF aborts at boot if both drivers are linked. Here all is always linked, so their first calls show it. */
static void use_i2c_driver(i2c_driver_kind driver) {
    static bool used[2];
    used[driver] = true;
    if (used[LEGACY_DRIVER] && used[MASTER_DRIVER] && !emu_settings.allows_both_i2c_drivers)
        emu_panic("driver/i2c.h is used together with driver/i2c_master.h or Wire, and ESP-IDF aborts at boot with "
                  "\"CONFLICT!\": use one driver");
}

static void connect_port(i2c_port_state *port, int sda, int scl) {
    port->has_pins = sda != scl && GPIO_IS_VALID_GPIO(sda) && GPIO_IS_VALID_GPIO(scl);
    if (!port->has_pins) return;
    port->sda = sda;
    port->scl = scl;
    pads[sda].on_bus = true;
    pads[scl].on_bus = true;
}

/* The pin that was set up as a GPIO after the port took it, or -1. */
static int lost_pin(const i2c_port_state *port) {
    if (!port->has_pins) return -1;
    if (!pads[port->sda].on_bus) return port->sda;
    return pads[port->scl].on_bus ? -1 : port->scl;
}

static bool lock_port(i2c_port_state *port, TickType_t ticks) {
    emu_require_task("an I2C transfer");
    if (emu_masked) emu_panic("an I2C transfer in a critical section waits for an interrupt that cannot come");
    if (!port->lock) port->lock = xSemaphoreCreateCounting(1, 1);
    return xSemaphoreTake(port->lock, ticks);
}

static void unlock_port(i2c_port_state *port) { xSemaphoreGive(port->lock); }

static emu_reply failed_reply(emu_outcome outcome, TickType_t ticks) {
    emu_reply reply = {outcome, 0, 0};
    int64_t deadline = emu_deadline(ticks);
    while (emu_block(NULL, deadline)) continue;
    emu_looked(EMU_LONGEST_LOOK); /* time passes in a loop that only retries */
    return reply;
}

static int64_t wire_time(uint32_t hertz, const emu_i2c_message *messages, size_t count) {
    int64_t bytes = 0;
    for (size_t i = 0; i < count; i++) bytes += 1 + (int64_t)messages[i].length;
    return bytes * CLOCKS_PER_BYTE * 1000000 / hertz;
}

/* Runs one transfer. EMU_BUS_STUCK stands for any time-out, which has passed when this returns. */
static emu_reply run_on_port(i2c_port_state *port, uint32_t hertz, emu_i2c_message *messages, size_t count,
                             TickType_t ticks) {
    unsigned address = messages[0].address;
    if (lost_pin(port) >= 0) {
        emu_finding("transfer-not-sent",
                    "A transfer to 0x%02x did not reach the bus, because pin %d was set up as a GPIO after the I2C "
                    "driver took it. Start the driver again after that.",
                    address, lost_pin(port));
        return failed_reply(EMU_NACK, 0);
    }
    /* The driver gives up in the middle of such a transfer. We take it that the chip gets none of it. */
    if ((int64_t)ticks * EMU_TICK < wire_time(hertz, messages, count)) {
        emu_finding("i2c-timeout-too-short",
                    "A transfer to 0x%02x failed, because its time-out is %u ticks. A tick is %d ms, and a time-out is "
                    "rounded down: give a longer one.",
                    address, (unsigned)ticks, (int)portTICK_PERIOD_MS);
        return failed_reply(EMU_BUS_STUCK, ticks);
    }
    emu_reply reply = emu_transfer(hertz, messages, count);
    /* On a stuck bus no interrupt comes, so the driver waits for as long as it was told. */
    return reply.outcome == EMU_BUS_STUCK ? failed_reply(EMU_BUS_STUCK, ticks) : reply;
}
