/* Hardware that has nothing to do with the power chip: the panel's bus, SPI, PWM, the watchdog and the heap's figures.
 * Each call succeeds and moves no pin. A driver waits for the callback that ends a transfer, so that is called. */
#include "internal.h"

#include <driver/ledc.h>
#include <driver/spi_master.h>
#include <esp_lcd_panel_io.h>
#include <esp_task_wdt.h>
#include <string.h>

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wunused-parameter"

/* The body of a call that only succeeds. */
#define SUCCEED { return ESP_OK; }

/* esp_lcd */

struct esp_lcd_i80_bus_t {
    char unused;
};

struct esp_lcd_panel_io_t {
    esp_lcd_panel_io_color_trans_done_cb_t on_done;
    void *context;
};

EMU_REPLACEABLE esp_err_t esp_lcd_new_i80_bus(const esp_lcd_i80_bus_config_t *config,
                                              esp_lcd_i80_bus_handle_t *created) {
    static struct esp_lcd_i80_bus_t bus;
    *created = &bus;
    return ESP_OK;
}

EMU_REPLACEABLE esp_err_t esp_lcd_new_panel_io_i80(esp_lcd_i80_bus_handle_t bus,
                                                   const esp_lcd_panel_io_i80_config_t *config,
                                                   esp_lcd_panel_io_handle_t *created) {
    esp_lcd_panel_io_handle_t io = (esp_lcd_panel_io_handle_t)emu_allocate(sizeof *io);
    io->on_done = config->on_color_trans_done;
    io->context = config->user_ctx;
    *created = io;
    return ESP_OK;
}

EMU_REPLACEABLE esp_err_t esp_lcd_panel_io_register_event_callbacks(esp_lcd_panel_io_handle_t io,
                                                                    const esp_lcd_panel_io_callbacks_t *callbacks,
                                                                    void *context) {
    io->on_done = callbacks->on_color_trans_done;
    io->context = context;
    return ESP_OK;
}

EMU_REPLACEABLE esp_err_t esp_lcd_panel_io_tx_color(esp_lcd_panel_io_handle_t io, int command, const void *data,
                                                    size_t size) {
    esp_lcd_panel_io_event_data_t event = {0};
    if (io->on_done) io->on_done(io, &event, io->context);
    return ESP_OK;
}

EMU_REPLACEABLE esp_err_t esp_lcd_panel_io_del(esp_lcd_panel_io_handle_t io) {
    free(io);
    return ESP_OK;
}

EMU_REPLACEABLE esp_err_t esp_lcd_panel_io_tx_param(esp_lcd_panel_io_handle_t io, int command, const void *data,
                                                    size_t size) SUCCEED
EMU_REPLACEABLE esp_err_t esp_lcd_del_i80_bus(esp_lcd_i80_bus_handle_t bus) SUCCEED

/* SPI */

struct spi_device_t {
    spi_device_interface_config_t config;
    QueueHandle_t results; /* the transactions that spi_device_queue_trans has run */
};

EMU_REPLACEABLE esp_err_t spi_bus_add_device(spi_host_device_t host, const spi_device_interface_config_t *config,
                                             spi_device_handle_t *added) {
    spi_device_handle_t device = (spi_device_handle_t)emu_allocate(sizeof *device);
    device->config = *config;
    device->results = xQueueCreate(config->queue_size > 0 ? config->queue_size : 1, sizeof(spi_transaction_t *));
    *added = device;
    return ESP_OK;
}

EMU_REPLACEABLE esp_err_t spi_bus_remove_device(spi_device_handle_t device) {
    vQueueDelete(device->results);
    free(device);
    return ESP_OK;
}

EMU_REPLACEABLE esp_err_t spi_device_transmit(spi_device_handle_t device, spi_transaction_t *transaction) {
    size_t bits = transaction->rxlength ? transaction->rxlength : transaction->length;
    if (device->config.pre_cb) device->config.pre_cb(transaction);
    if (transaction->flags & SPI_TRANS_USE_RXDATA) memset(transaction->rx_data, 0, sizeof transaction->rx_data);
    else if (transaction->rx_buffer) memset(transaction->rx_buffer, 0, (bits + 7) / 8);
    if (device->config.post_cb) device->config.post_cb(transaction);
    return ESP_OK;
}

EMU_REPLACEABLE esp_err_t spi_device_polling_transmit(spi_device_handle_t device, spi_transaction_t *transaction) {
    return spi_device_transmit(device, transaction);
}

EMU_REPLACEABLE esp_err_t spi_device_queue_trans(spi_device_handle_t device, spi_transaction_t *transaction,
                                                 TickType_t ticks) {
    esp_err_t error = spi_device_transmit(device, transaction);
    xQueueSend(device->results, &transaction, 0);
    return error;
}

EMU_REPLACEABLE esp_err_t spi_device_get_trans_result(spi_device_handle_t device, spi_transaction_t **done,
                                                      TickType_t ticks) {
    return xQueueReceive(device->results, done, ticks) ? ESP_OK : ESP_ERR_TIMEOUT;
}

EMU_REPLACEABLE esp_err_t spi_bus_initialize(spi_host_device_t host, const spi_bus_config_t *config,
                                             spi_dma_chan_t dma) SUCCEED
EMU_REPLACEABLE esp_err_t spi_bus_free(spi_host_device_t host) SUCCEED
EMU_REPLACEABLE esp_err_t spi_device_acquire_bus(spi_device_handle_t device, TickType_t ticks) SUCCEED
EMU_REPLACEABLE void spi_device_release_bus(spi_device_handle_t device) {}

/* LEDC */

EMU_REPLACEABLE esp_err_t ledc_timer_config(const ledc_timer_config_t *config) SUCCEED
EMU_REPLACEABLE esp_err_t ledc_channel_config(const ledc_channel_config_t *config) SUCCEED
EMU_REPLACEABLE esp_err_t ledc_set_freq(ledc_mode_t mode, ledc_timer_t timer, uint32_t hertz) SUCCEED
EMU_REPLACEABLE esp_err_t ledc_set_duty(ledc_mode_t mode, ledc_channel_t channel, uint32_t duty) SUCCEED
EMU_REPLACEABLE esp_err_t ledc_update_duty(ledc_mode_t mode, ledc_channel_t channel) SUCCEED
EMU_REPLACEABLE esp_err_t ledc_stop(ledc_mode_t mode, ledc_channel_t channel, uint32_t idle_level) SUCCEED
EMU_REPLACEABLE esp_err_t ledc_fade_func_install(int flags) SUCCEED
EMU_REPLACEABLE esp_err_t ledc_set_fade_with_time(ledc_mode_t mode, ledc_channel_t channel, uint32_t duty,
                                                  int milliseconds) SUCCEED
EMU_REPLACEABLE esp_err_t ledc_fade_start(ledc_mode_t mode, ledc_channel_t channel, ledc_fade_mode_t wait) SUCCEED

/* The task watchdog */

EMU_REPLACEABLE esp_err_t esp_task_wdt_init(const esp_task_wdt_config_t *config) SUCCEED
EMU_REPLACEABLE esp_err_t esp_task_wdt_reconfigure(const esp_task_wdt_config_t *config) SUCCEED
EMU_REPLACEABLE esp_err_t esp_task_wdt_deinit(void) SUCCEED
EMU_REPLACEABLE esp_err_t esp_task_wdt_add(TaskHandle_t task) SUCCEED
EMU_REPLACEABLE esp_err_t esp_task_wdt_delete(TaskHandle_t task) SUCCEED
EMU_REPLACEABLE esp_err_t esp_task_wdt_reset(void) SUCCEED

/* Memory. Nothing is measured: the figures only say that there is room. */

#define HEAP_SIZE (8 * 1024 * 1024)
#define UNUSED_STACK 2048

EMU_REPLACEABLE size_t heap_caps_get_total_size(uint32_t caps) { return HEAP_SIZE; }
EMU_REPLACEABLE size_t heap_caps_get_free_size(uint32_t caps) { return HEAP_SIZE; }
EMU_REPLACEABLE size_t heap_caps_get_minimum_free_size(uint32_t caps) { return HEAP_SIZE; }
EMU_REPLACEABLE size_t heap_caps_get_largest_free_block(uint32_t caps) { return HEAP_SIZE; }
EMU_REPLACEABLE bool heap_caps_check_integrity_all(bool print_errors) { return true; }
EMU_REPLACEABLE uint32_t esp_get_free_heap_size(void) { return HEAP_SIZE; }
EMU_REPLACEABLE uint32_t esp_get_minimum_free_heap_size(void) { return HEAP_SIZE; }
EMU_REPLACEABLE UBaseType_t uxTaskGetStackHighWaterMark(TaskHandle_t task) { return UNUSED_STACK; }

#undef SUCCEED
#pragma GCC diagnostic pop
