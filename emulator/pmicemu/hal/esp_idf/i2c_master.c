/* driver/i2c_master.h. */
#include "internal.h"

#include <driver/i2c_master.h>
#include <string.h>

#define PROBE_RATE 100000
#define TIMEOUT_ERROR (ESP_IDF_VERSION_MAJOR >= 6 ? ESP_ERR_TIMEOUT : ESP_ERR_INVALID_STATE)
#define NACK_ERROR (ESP_IDF_VERSION_MAJOR >= 6 ? ESP_ERR_INVALID_RESPONSE : ESP_ERR_INVALID_STATE)

struct i2c_master_bus_t {
    int port, devices;
    i2c_port_state state;
};

struct i2c_master_dev_t {
    i2c_master_bus_handle_t bus;
    i2c_device_config_t config;
};

static i2c_master_bus_handle_t master_buses[I2C_NUM_MAX];

esp_err_t i2c_new_master_bus(const i2c_master_bus_config_t *config, i2c_master_bus_handle_t *created) {
    EMU_REQUIRE(config && config->i2c_port >= -1 && config->i2c_port < I2C_NUM_MAX, ESP_ERR_INVALID_ARG);
    EMU_REQUIRE(GPIO_IS_VALID_GPIO(config->sda_io_num) && GPIO_IS_VALID_GPIO(config->scl_io_num), ESP_ERR_INVALID_ARG);
    if (config->trans_queue_depth) emu_refuse("asynchronous I2C is not offered: set trans_queue_depth to 0");
    use_i2c_driver(MASTER_DRIVER);
    int port = config->i2c_port >= 0 ? config->i2c_port : master_buses[0] ? 1 : 0;
    EMU_REQUIRE(!master_buses[port], config->i2c_port < 0 ? ESP_ERR_NOT_FOUND : ESP_ERR_INVALID_STATE);
    *created = master_buses[port] = (i2c_master_bus_handle_t)emu_allocate(sizeof **created);
    master_buses[port]->port = port;
    connect_port(&master_buses[port]->state, config->sda_io_num, config->scl_io_num);
    return ESP_OK;
}

esp_err_t i2c_del_master_bus(i2c_master_bus_handle_t bus) {
    EMU_REQUIRE(bus, ESP_ERR_INVALID_ARG);
    EMU_REQUIRE(bus->devices == 0, ESP_ERR_INVALID_STATE);
    master_buses[bus->port] = NULL;
    if (bus->state.lock) vSemaphoreDelete(bus->state.lock);
    free(bus);
    return ESP_OK;
}

esp_err_t i2c_master_get_bus_handle(i2c_port_num_t port, i2c_master_bus_handle_t *found) {
    EMU_REQUIRE(port >= 0 && port < I2C_NUM_MAX, ESP_ERR_INVALID_ARG);
    if (!master_buses[port]) return ESP_ERR_INVALID_STATE;
    *found = master_buses[port];
    return ESP_OK;
}

esp_err_t i2c_master_bus_add_device(i2c_master_bus_handle_t bus, const i2c_device_config_t *config,
                                    i2c_master_dev_handle_t *added) {
    EMU_REQUIRE(bus && config && config->scl_speed_hz > 0, ESP_ERR_INVALID_ARG);
    *added = (i2c_master_dev_handle_t)emu_allocate(sizeof **added);
    (*added)->bus = bus;
    (*added)->config = *config;
    bus->devices++;
    return ESP_OK;
}

esp_err_t i2c_master_bus_rm_device(i2c_master_dev_handle_t device) {
    EMU_REQUIRE(device, ESP_ERR_INVALID_ARG);
    device->bus->devices--;
    free(device);
    return ESP_OK;
}

/* Every transfer ends with a STOP, so the bus is already free. */
esp_err_t i2c_master_bus_reset(i2c_master_bus_handle_t bus) {
    EMU_REQUIRE(bus, ESP_ERR_INVALID_ARG);
    return ESP_OK;
}

/* No transfer here is asynchronous. */
esp_err_t i2c_master_bus_wait_all_done(i2c_master_bus_handle_t bus, int timeout_ms) {
    (void)timeout_ms;
    EMU_REQUIRE(bus, ESP_ERR_INVALID_ARG);
    return ESP_OK;
}

static TickType_t timeout_ticks(int timeout_ms) { return timeout_ms == -1 ? portMAX_DELAY : pdMS_TO_TICKS(timeout_ms); }

esp_err_t i2c_master_probe(i2c_master_bus_handle_t bus, uint16_t address, int timeout_ms) {
    EMU_REQUIRE(bus, ESP_ERR_INVALID_ARG);
    if (!lock_port(&bus->state, timeout_ticks(timeout_ms))) return ESP_ERR_TIMEOUT;
    emu_i2c_message message = emu_message(address & 0x7F, false, NULL, 0);
    emu_outcome outcome = run_on_port(&bus->state, PROBE_RATE, &message, 1, timeout_ticks(timeout_ms)).outcome;
    unlock_port(&bus->state);
    if (outcome == EMU_BUS_STUCK) return ESP_ERR_TIMEOUT;
    return outcome == EMU_ACK ? ESP_OK : ESP_ERR_NOT_FOUND;
}

static esp_err_t device_transfer(i2c_master_dev_handle_t device, const uint8_t *out, size_t out_size, uint8_t *in,
                                 size_t in_size, int timeout_ms) {
    i2c_device_config_t config = device->config;
    i2c_port_state *port = &device->bus->state;
    emu_i2c_message messages[2];
    size_t count = 0;
    if (out) messages[count++] = emu_message(config.device_address & 0x7F, false, out, out_size);
    if (in) messages[count++] = emu_message(config.device_address & 0x7F, true, in, in_size);

    if (!lock_port(port, timeout_ticks(timeout_ms))) return ESP_ERR_TIMEOUT;
    emu_outcome outcome = run_on_port(port, config.scl_speed_hz, messages, count, timeout_ticks(timeout_ms)).outcome;
    unlock_port(port);

    if (outcome == EMU_ACK) return ESP_OK;
    if (outcome == EMU_BUS_STUCK) return TIMEOUT_ERROR;
    if (!config.flags.disable_ack_check) return NACK_ERROR;
    if (in) memset(in, 0xFF, in_size); /* nothing pulls SDA down */
    return ESP_OK;
}

esp_err_t i2c_master_transmit(i2c_master_dev_handle_t device, const uint8_t *data, size_t size, int timeout_ms) {
    EMU_REQUIRE(device && data && size > 0, ESP_ERR_INVALID_ARG);
    return device_transfer(device, data, size, NULL, 0, timeout_ms);
}

esp_err_t i2c_master_receive(i2c_master_dev_handle_t device, uint8_t *data, size_t size, int timeout_ms) {
    EMU_REQUIRE(device && data && size > 0, ESP_ERR_INVALID_ARG);
    return device_transfer(device, NULL, 0, data, size, timeout_ms);
}

esp_err_t i2c_master_transmit_receive(i2c_master_dev_handle_t device, const uint8_t *out, size_t out_size, uint8_t *in,
                                      size_t in_size, int timeout_ms) {
    EMU_REQUIRE(device && out && out_size > 0 && in && in_size > 0, ESP_ERR_INVALID_ARG);
    return device_transfer(device, out, out_size, in, in_size, timeout_ms);
}
