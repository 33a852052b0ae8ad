/* driver/i2c.h. A command link is a list of steps on the wire, which is turned into messages when it is run. */
#include "internal.h"

#include <driver/i2c.h>
#include <string.h>

typedef enum { STEP_START, STEP_WRITE, STEP_READ, STEP_STOP } step_kind;

struct link_step {
    struct link_step *next;
    step_kind kind;
    uint8_t *data; /* the caller's, which has to last until the link is run */
    size_t size;
    uint8_t single;
    bool check_ack;
};

static struct {
    bool installed;
    uint32_t hertz; /* 0 until i2c_param_config has started the hardware */
    i2c_port_state state;
} legacy_ports[I2C_NUM_MAX];

#define LONGEST_SILENCE pdMS_TO_TICKS(1000) /* the driver waits no longer for an interrupt, whatever it is told */
#define IS_PORT(port) ((unsigned)(port) < I2C_NUM_MAX)

esp_err_t i2c_param_config(i2c_port_t port, const i2c_config_t *config) {
    EMU_REQUIRE(IS_PORT(port) && config && config->mode == I2C_MODE_MASTER, ESP_ERR_INVALID_ARG);
    EMU_REQUIRE(config->sda_io_num != config->scl_io_num && config->master.clk_speed > 0, ESP_ERR_INVALID_ARG);
    use_i2c_driver(LEGACY_DRIVER);
    legacy_ports[port].hertz = config->master.clk_speed;
    connect_port(&legacy_ports[port].state, config->sda_io_num, config->scl_io_num);
    return ESP_OK;
}

esp_err_t i2c_set_pin(i2c_port_t port, int sda, int scl, bool sda_pullup, bool scl_pullup, i2c_mode_t mode) {
    (void)sda_pullup, (void)scl_pullup, (void)mode;
    EMU_REQUIRE(IS_PORT(port) && sda != scl, ESP_ERR_INVALID_ARG);
    connect_port(&legacy_ports[port].state, sda, scl);
    return ESP_OK;
}

esp_err_t i2c_driver_install(i2c_port_t port, i2c_mode_t mode, size_t rx_size, size_t tx_size, int flags) {
    (void)rx_size, (void)tx_size, (void)flags;
    EMU_REQUIRE(IS_PORT(port) && mode == I2C_MODE_MASTER, ESP_ERR_INVALID_ARG);
    EMU_REQUIRE(!legacy_ports[port].installed, ESP_FAIL);
    use_i2c_driver(LEGACY_DRIVER);
    legacy_ports[port].installed = true;
    return ESP_OK;
}

esp_err_t i2c_driver_delete(i2c_port_t port) {
    EMU_REQUIRE(IS_PORT(port), ESP_ERR_INVALID_ARG);
    EMU_REQUIRE(legacy_ports[port].installed, ESP_FAIL);
    legacy_ports[port].installed = false;
    legacy_ports[port].hertz = 0;
    return ESP_OK;
}

/* The limit is on clock stretching, which no chip here does. */
esp_err_t i2c_set_timeout(i2c_port_t port, int timeout) {
    int largest = EMU_TARGET == EMU_ESP32S3 ? 0x1F : 0xFFFFF;
    EMU_REQUIRE(IS_PORT(port) && timeout > 0 && timeout <= largest, ESP_ERR_INVALID_ARG);
    return ESP_OK;
}

/* The handle is an empty first step. */
i2c_cmd_handle_t i2c_cmd_link_create(void) { return emu_allocate(sizeof(struct link_step)); }

void i2c_cmd_link_delete(i2c_cmd_handle_t link) {
    for (struct link_step *step = (struct link_step *)link, *next; step; step = next) {
        next = step->next;
        free(step);
    }
}

static esp_err_t add_step(i2c_cmd_handle_t link, step_kind kind, const uint8_t *data, size_t size, bool check_ack) {
    EMU_REQUIRE(link, ESP_ERR_INVALID_ARG);
    struct link_step *step = (struct link_step *)link;
    while (step->next) step = step->next;
    step = step->next = (struct link_step *)emu_allocate(sizeof *step);
    step->kind = kind;
    step->data = (uint8_t *)data;
    step->size = size;
    step->check_ack = check_ack;
    if (kind == STEP_WRITE && size == 1) step->single = *data, step->data = &step->single;
    return ESP_OK;
}

esp_err_t i2c_master_start(i2c_cmd_handle_t link) { return add_step(link, STEP_START, NULL, 0, false); }
esp_err_t i2c_master_stop(i2c_cmd_handle_t link) { return add_step(link, STEP_STOP, NULL, 0, false); }

esp_err_t i2c_master_write(i2c_cmd_handle_t link, const uint8_t *data, size_t size, bool check_ack) {
    EMU_REQUIRE(data, ESP_ERR_INVALID_ARG);
    return add_step(link, STEP_WRITE, data, size, check_ack);
}

esp_err_t i2c_master_write_byte(i2c_cmd_handle_t link, uint8_t byte, bool check_ack) {
    return i2c_master_write(link, &byte, 1, check_ack);
}

esp_err_t i2c_master_read(i2c_cmd_handle_t link, uint8_t *data, size_t size, i2c_ack_type_t ack) {
    EMU_REQUIRE(data && size > 0 && ack < I2C_MASTER_ACK_MAX, ESP_ERR_INVALID_ARG);
    return add_step(link, STEP_READ, data, size, false);
}

esp_err_t i2c_master_read_byte(i2c_cmd_handle_t link, uint8_t *data, i2c_ack_type_t ack) {
    return i2c_master_read(link, data, 1, ack);
}

/* `wire` gets the bytes from a START to the next START or STOP, address first. Returns the step after them. */
static struct link_step *gather_message(struct link_step *step, uint8_t **wire, emu_i2c_message *message) {
    uint8_t *start = *wire;
    if (step->kind != STEP_START) emu_refuse("an I2C command link has to begin with i2c_master_start");
    for (step = step->next; step && (step->kind == STEP_WRITE || step->kind == STEP_READ); step = step->next) {
        if (step->size && (step->kind == STEP_READ) != (*wire > start && *start & I2C_MASTER_READ))
            emu_refuse("an I2C command link reads or writes against the R/W bit of its address");
        if (step->kind == STEP_WRITE) memcpy(*wire, step->data, step->size);
        *wire += step->size;
    }
    if (*wire == start) emu_refuse("an I2C command link has a START with no address after it");
    *message = emu_message(*start >> 1, *start & I2C_MASTER_READ, start + 1, (size_t)(*wire - start - 1));
    return step;
}

/* Whether the firmware asked to check the ACK of the refused byte, or of one after it, which no chip answers either. */
static bool checks_refused_byte(const struct link_step *step, const struct link_step *end, emu_reply reply) {
    unsigned starts = 0;
    size_t bytes = 0; /* since the last START */
    for (; step != end; step = step->next) {
        if (step->kind == STEP_START) {
            starts++;
            bytes = 0;
        }
        bytes += step->size;
        bool reached = starts > reply.message + 1 || (starts == reply.message + 1 && bytes > reply.byte);
        if (reached && step->check_ack) return true;
    }
    return false;
}

/* Runs the steps up to the next STOP, and moves `first` past it. */
static esp_err_t run_to_stop(i2c_port_t port, struct link_step **first, TickType_t ticks) {
    size_t size = 0, count = 0;
    for (struct link_step *step = *first; step && step->kind != STEP_STOP; step = step->next) size += step->size;
    uint8_t *bytes = (uint8_t *)memset(emu_allocate(size), 0xFF, size), *wire = bytes;

    emu_i2c_message messages[EMU_MOST_MESSAGES];
    struct link_step *end = *first;
    while (end && end->kind != STEP_STOP) {
        if (count == EMU_MOST_MESSAGES) emu_refuse("an I2C transfer has at most %d STARTs", EMU_MOST_MESSAGES);
        end = gather_message(end, &wire, &messages[count++]);
    }
    esp_err_t error = ESP_OK;
    if (count) {
        emu_reply reply = run_on_port(&legacy_ports[port].state, legacy_ports[port].hertz, messages, count, ticks);
        if (reply.outcome == EMU_BUS_STUCK) error = ESP_ERR_TIMEOUT;
        if (reply.outcome == EMU_NACK && checks_refused_byte(*first, end, reply)) error = ESP_FAIL;
    }

    wire = bytes;
    for (struct link_step *step = *first; step != end; wire += step->size, step = step->next)
        if (step->kind == STEP_READ && !error) memcpy(step->data, wire, step->size);
    free(bytes);
    *first = end ? end->next : NULL;
    return error;
}

static esp_err_t run_link(i2c_port_t port, i2c_cmd_handle_t link, TickType_t ticks) {
    if (!legacy_ports[port].hertz) {
        emu_finding("transfer-not-sent",
                    "A transfer timed out, because I2C port %d has no clock. Call i2c_param_config first, and again "
                    "after i2c_driver_delete.",
                    (int)port);
        failed_reply(EMU_BUS_STUCK, ticks);
        return ESP_ERR_TIMEOUT;
    }
    esp_err_t error = ESP_OK;
    for (struct link_step *step = ((struct link_step *)link)->next; step && !error;)
        error = run_to_stop(port, &step, ticks);
    return error;
}

esp_err_t i2c_master_cmd_begin(i2c_port_t port, i2c_cmd_handle_t link, TickType_t ticks) {
    EMU_REQUIRE(IS_PORT(port) && link, ESP_ERR_INVALID_ARG);
    EMU_REQUIRE(legacy_ports[port].installed, ESP_ERR_INVALID_STATE);
    if (!lock_port(&legacy_ports[port].state, ticks)) return ESP_ERR_TIMEOUT;
    esp_err_t error = run_link(port, link, ticks < LONGEST_SILENCE ? ticks : LONGEST_SILENCE);
    unlock_port(&legacy_ports[port].state);
    return error;
}

static esp_err_t add_message(i2c_cmd_handle_t link, uint8_t address, i2c_rw_t direction, const uint8_t *data,
                             size_t size) {
    i2c_master_start(link);
    i2c_master_write_byte(link, (uint8_t)(address << 1 | direction), true);
    if (direction == I2C_MASTER_WRITE) return i2c_master_write(link, data, size, true);
    return i2c_master_read(link, (uint8_t *)data, size, I2C_MASTER_LAST_NACK);
}

static esp_err_t run_once(i2c_port_t port, i2c_cmd_handle_t link, esp_err_t error, TickType_t ticks) {
    if (!error) error = i2c_master_cmd_begin(port, link, ticks);
    i2c_cmd_link_delete(link);
    return error;
}

esp_err_t i2c_master_write_to_device(i2c_port_t port, uint8_t address, const uint8_t *data, size_t size,
                                     TickType_t ticks) {
    i2c_cmd_handle_t link = i2c_cmd_link_create();
    return run_once(port, link, add_message(link, address, I2C_MASTER_WRITE, data, size), ticks);
}

esp_err_t i2c_master_read_from_device(i2c_port_t port, uint8_t address, uint8_t *data, size_t size, TickType_t ticks) {
    i2c_cmd_handle_t link = i2c_cmd_link_create();
    return run_once(port, link, add_message(link, address, I2C_MASTER_READ, data, size), ticks);
}

esp_err_t i2c_master_write_read_device(i2c_port_t port, uint8_t address, const uint8_t *out, size_t out_size,
                                       uint8_t *in, size_t in_size, TickType_t ticks) {
    i2c_cmd_handle_t link = i2c_cmd_link_create();
    esp_err_t error = add_message(link, address, I2C_MASTER_WRITE, out, out_size);
    return run_once(port, link, error ? error : add_message(link, address, I2C_MASTER_READ, in, in_size), ticks);
}
