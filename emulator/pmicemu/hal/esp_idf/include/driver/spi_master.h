/* SPI. It is inert: a transaction moves no pin, ends at once and reads zeros. Its callbacks are called. */
#pragma once

#include <driver/spi_common.h>
#include <freertos/FreeRTOS.h>

#define SPI_MASTER_FREQ_8M 8000000
#define SPI_MASTER_FREQ_10M 10000000
#define SPI_MASTER_FREQ_20M 20000000
#define SPI_MASTER_FREQ_40M 40000000
#define SPI_MASTER_FREQ_80M 80000000

#define SPI_DEVICE_3WIRE (1 << 2)
#define SPI_DEVICE_HALFDUPLEX (1 << 4)
#define SPI_DEVICE_NO_DUMMY (1 << 6)

#define SPI_TRANS_USE_RXDATA (1 << 2)
#define SPI_TRANS_USE_TXDATA (1 << 3)
#define SPI_TRANS_CS_KEEP_ACTIVE (1 << 8)

typedef struct spi_device_t *spi_device_handle_t;

typedef struct spi_transaction_t {
    uint32_t flags;
    uint16_t cmd;
    uint64_t addr;
    size_t length; /* in bits, as rxlength is */
    size_t rxlength;
    uint32_t override_freq_hz;
    void *user;
    union {
        const void *tx_buffer;
        uint8_t tx_data[4];
    };
    union {
        void *rx_buffer;
        uint8_t rx_data[4];
    };
} spi_transaction_t;

typedef void (*transaction_cb_t)(spi_transaction_t *transaction);

typedef struct {
    uint8_t command_bits;
    uint8_t address_bits;
    uint8_t dummy_bits;
    uint8_t mode;
    int clock_source;
    uint16_t duty_cycle_pos;
    uint16_t cs_ena_pretrans;
    uint8_t cs_ena_posttrans;
    int clock_speed_hz;
    int input_delay_ns;
    int sample_point;
    int spics_io_num;
    uint32_t flags;
    int queue_size;
    transaction_cb_t pre_cb;
    transaction_cb_t post_cb;
} spi_device_interface_config_t;

EMU_API esp_err_t spi_bus_add_device(spi_host_device_t host, const spi_device_interface_config_t *config,
                                     spi_device_handle_t *added);
EMU_API esp_err_t spi_bus_remove_device(spi_device_handle_t device);
EMU_API esp_err_t spi_device_acquire_bus(spi_device_handle_t device, TickType_t ticks);
EMU_API void spi_device_release_bus(spi_device_handle_t device);

EMU_API esp_err_t spi_device_transmit(spi_device_handle_t device, spi_transaction_t *transaction);
EMU_API esp_err_t spi_device_polling_transmit(spi_device_handle_t device, spi_transaction_t *transaction);
EMU_API esp_err_t spi_device_queue_trans(spi_device_handle_t device, spi_transaction_t *transaction, TickType_t ticks);
EMU_API esp_err_t spi_device_get_trans_result(spi_device_handle_t device, spi_transaction_t **done, TickType_t ticks);
