/* Sending to the panel. It is inert: the data goes nowhere, and on_color_trans_done is called at once. */
#pragma once

#include <esp_lcd_io_i80.h>

EMU_API esp_err_t esp_lcd_panel_io_tx_param(esp_lcd_panel_io_handle_t io, int command, const void *data, size_t size);
EMU_API esp_err_t esp_lcd_panel_io_tx_color(esp_lcd_panel_io_handle_t io, int command, const void *data, size_t size);
EMU_API esp_err_t esp_lcd_panel_io_register_event_callbacks(esp_lcd_panel_io_handle_t io,
                                                            const esp_lcd_panel_io_callbacks_t *callbacks,
                                                            void *context);
EMU_API esp_err_t esp_lcd_panel_io_del(esp_lcd_panel_io_handle_t io);
