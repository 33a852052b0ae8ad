/* One task draws and another reads the thermistor. They share a TPS65185 under a mutex. */
#include "board.h"
#include "bus.h"
#include "tps65185.h"

#include <freertos/semphr.h>

enum { VCOM_STEPS = 198, DT_5C = 0x03 };

static const char *TAG = "reader";
static i2c_master_dev_handle_t pmic;
static SemaphoreHandle_t lock;

static void acquire(void) {
    xSemaphoreTake(lock, portMAX_DELAY);
    gpio_set_level(PIN_WAKEUP, 1);
    sleep_ms(2);
}

static void release(void) {
    gpio_set_level(PIN_WAKEUP, 0);
    sleep_ms(2); /* a shorter pulse may be ignored */
    xSemaphoreGive(lock);
}

static esp_err_t measure(int8_t *celsius) {
    uint8_t before, raw, after;
    TRY(put(pmic, TMST1, READ_THERM | DT_5C));
    sleep_ms(5);
    TRY(get(pmic, TMST1, &before, 1));
    TRY(get(pmic, TMST_VALUE, &raw, 1));
    TRY(get(pmic, TMST1, &after, 1));
    /* A restart clears the value, and DT with it. */
    if (before != (CONV_END | DT_5C) || after != before) return ESP_ERR_INVALID_RESPONSE;
    *celsius = (int8_t)raw;
    return *celsius > COLDEST && *celsius < HOTTEST ? ESP_OK : ESP_ERR_INVALID_RESPONSE;
}

static void thermometer_task(void *unused) {
    (void)unused;
    for (int reading = 0; reading < 4; reading++) {
        int8_t celsius = 0;
        acquire();
        esp_err_t error = measure(&celsius);
        release();
        if (error == ESP_OK) {
            ESP_LOGI(TAG, "panel temperature %d", celsius);
        } else {
            ESP_LOGW(TAG, "no reading: %s", esp_err_to_name(error));
        }
        sleep_ms(130);
    }
    vTaskDelete(NULL);
}

static bool healthy(void) {
    uint8_t flags[2], vcom;
    if (get(pmic, INT1, flags, 2) != ESP_OK || get(pmic, VCOM1, &vcom, 1) != ESP_OK) return false;
    return !(flags[0] & INT1_FAULTS) && !(flags[1] & INT2_FAULTS) && vcom == VCOM_STEPS;
}

static bool turn_page(void) {
    if (put(pmic, VCOM1, VCOM_STEPS) != ESP_OK || put(pmic, ENABLE, V3P3_EN) != ESP_OK || !healthy()) return false;
    gpio_set_level(PIN_PWRUP, 1);
    for (int polls = 0; !gpio_get_level(PIN_PWR_GOOD); polls++) {
        if (polls == 25) return false;
        sleep_ms(10);
    }
    if (!healthy()) return false;
    gpio_set_level(PIN_VCOM_CTRL, 1);
    sleep_ms(250); /* the page is drawn */
    return healthy();
}

static void display_task(void *unused) {
    (void)unused;
    for (int page = 1; page <= 2; page++) {
        acquire();
        bool turned = turn_page();
        gpio_set_level(PIN_VCOM_CTRL, 0);
        gpio_set_level(PIN_PWRUP, 0);
        sleep_ms(POWER_DOWN_MS);
        release();
        ESP_LOGI(TAG, "page %d %s", page, turned ? "turned" : "failed");
        sleep_ms(100);
    }
    vTaskDelete(NULL);
}

void app_main(void) {
    pins_init();
    bus_init(PIN_SDA, PIN_SCL);
    pmic = bus_add(0x68, 400000);
    lock = xSemaphoreCreateMutex();
    xTaskCreate(thermometer_task, "thermometer", 4096, NULL, 4, NULL);
    xTaskCreate(display_task, "display", 4096, NULL, 5, NULL);
}
