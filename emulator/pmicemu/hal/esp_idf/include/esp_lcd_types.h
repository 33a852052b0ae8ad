#pragma once

#include <esp_err.h>

typedef struct esp_lcd_panel_io_t *esp_lcd_panel_io_handle_t;
typedef struct esp_lcd_panel_t *esp_lcd_panel_handle_t;

typedef enum {
    LCD_CLK_SRC_PLL160M,
    LCD_CLK_SRC_PLL240M,
    LCD_CLK_SRC_XTAL,
    LCD_CLK_SRC_DEFAULT = LCD_CLK_SRC_PLL160M
} lcd_clock_source_t;

typedef struct {
    char unused;
} esp_lcd_panel_io_event_data_t;

typedef bool (*esp_lcd_panel_io_color_trans_done_cb_t)(esp_lcd_panel_io_handle_t io,
                                                       esp_lcd_panel_io_event_data_t *event, void *context);

typedef struct {
    esp_lcd_panel_io_color_trans_done_cb_t on_color_trans_done;
} esp_lcd_panel_io_callbacks_t;
