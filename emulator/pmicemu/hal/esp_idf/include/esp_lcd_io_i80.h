/* The parallel bus that carries pixels to the panel. It is inert: it moves no pin. */
#pragma once

#include <driver/gpio.h>
#include <esp_heap_caps.h>
#include <esp_lcd_types.h>

#define ESP_LCD_I80_BUS_WIDTH_MAX 16

typedef struct esp_lcd_i80_bus_t *esp_lcd_i80_bus_handle_t;

typedef struct {
    int dc_gpio_num;
    int wr_gpio_num;
    lcd_clock_source_t clk_src;
    int data_gpio_nums[ESP_LCD_I80_BUS_WIDTH_MAX];
    size_t bus_width;
    size_t max_transfer_bytes;
    union {
        size_t psram_trans_align;
        size_t dma_burst_size;
    };
    size_t sram_trans_align;
} esp_lcd_i80_bus_config_t;

typedef struct {
    int cs_gpio_num;
    uint32_t pclk_hz;
    size_t trans_queue_depth;
    esp_lcd_panel_io_color_trans_done_cb_t on_color_trans_done;
    void *user_ctx;
    int lcd_cmd_bits;
    int lcd_param_bits;
    struct {
        unsigned dc_idle_level : 1, dc_cmd_level : 1, dc_dummy_level : 1, dc_data_level : 1;
    } dc_levels;
    struct {
        unsigned cs_active_high : 1, reverse_color_bits : 1, swap_color_bytes : 1;
        unsigned pclk_active_neg : 1, pclk_idle_low : 1;
    } flags;
} esp_lcd_panel_io_i80_config_t;

EMU_API esp_err_t esp_lcd_new_i80_bus(const esp_lcd_i80_bus_config_t *config, esp_lcd_i80_bus_handle_t *created);
EMU_API esp_err_t esp_lcd_del_i80_bus(esp_lcd_i80_bus_handle_t bus);
EMU_API esp_err_t esp_lcd_new_panel_io_i80(esp_lcd_i80_bus_handle_t bus, const esp_lcd_panel_io_i80_config_t *config,
                                           esp_lcd_panel_io_handle_t *created);
#define esp_lcd_i80_alloc_draw_buffer(io, size, caps) ((void)(io), heap_caps_calloc(1, size, caps))
