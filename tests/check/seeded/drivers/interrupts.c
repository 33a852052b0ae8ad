/* Waits for edges on a TPS65185's PWR_GOOD and nINT, and stops drawing as soon as the power fails. */
#include "board.h"
#include "bus.h"
#include "tps65185.h"

#include <esp_attr.h>
#include <freertos/semphr.h>

static const char *TAG = "power";
static const uint8_t VCOM_STEPS = 210; /* -2.10 V */
static i2c_master_dev_handle_t pmic;
static SemaphoreHandle_t rails_up, power_lost;

static void IRAM_ATTR on_power_good(void *unused) {
    (void)unused;
    xSemaphoreGiveFromISR(gpio_get_level(PIN_PWR_GOOD) ? rails_up : power_lost, NULL);
}

static void IRAM_ATTR on_fault(void *unused) {
    (void)unused;
    xSemaphoreGiveFromISR(power_lost, NULL);
}

static esp_err_t configure(void) {
    TRY(put(pmic, ENABLE, V3P3_EN));
    TRY(put(pmic, VCOM1, VCOM_STEPS));
    TRY(put(pmic, VCOM2, 0));
    /* Only lost power is to pull nINT low, and not a cold panel or the end of a conversion. */
    TRY(put(pmic, INT_EN1, INT1_FAULTS));
    return put(pmic, INT_EN2, INT2_FAULTS);
}

/* V3P3_EN is written first, so it is clear if the chip has restarted at any time since. */
static esp_err_t check_not_reset(void) {
    uint8_t enable;
    TRY(get(pmic, ENABLE, &enable, 1));
    ESP_RETURN_ON_FALSE(enable & V3P3_EN, ESP_FAIL, TAG, "the PMIC has restarted");
    return ESP_OK;
}

static esp_err_t report_fault(void) {
    uint8_t flags[2];
    TRY(get(pmic, INT1, flags, 2));
    ESP_LOGE(TAG, "no power, flags %02x %02x", flags[0], flags[1]);
    return ESP_FAIL;
}

static esp_err_t refresh(void) {
    gpio_set_level(PIN_WAKEUP, 1);
    sleep_ms(2);
    TRY(configure());

    /* PWR_GOOD floats high in SLEEP, so it has had edges that say nothing of the rails. */
    xSemaphoreTake(rails_up, 0);
    xSemaphoreTake(power_lost, 0);
    if (!gpio_get_level(PIN_NINT)) return report_fault();

    gpio_set_level(PIN_PWRUP, 1);
    if (!xSemaphoreTake(rails_up, pdMS_TO_TICKS(500))) return report_fault();
    TRY(check_not_reset());
    gpio_set_level(PIN_VCOM_CTRL, 1);

    /* DMA draws the picture in 200 ms. */
    if (xSemaphoreTake(power_lost, pdMS_TO_TICKS(200))) return report_fault();
    return check_not_reset();
}

static void shut_down(void) {
    gpio_set_level(PIN_VCOM_CTRL, 0);
    gpio_set_level(PIN_PWRUP, 0);
    sleep_ms(POWER_DOWN_MS);
    gpio_set_level(PIN_WAKEUP, 0);
    sleep_ms(100);
}

void app_main(void) {
    pins_init();
    bus_init(PIN_SDA, PIN_SCL);
    pmic = bus_add(0x68, 100000);
    rails_up = xSemaphoreCreateBinary();
    power_lost = xSemaphoreCreateBinary();
    ESP_ERROR_CHECK(gpio_install_isr_service(0));
    ESP_ERROR_CHECK(gpio_set_intr_type(PIN_PWR_GOOD, GPIO_INTR_ANYEDGE));
    ESP_ERROR_CHECK(gpio_set_intr_type(PIN_NINT, GPIO_INTR_NEGEDGE));
    ESP_ERROR_CHECK(gpio_isr_handler_add(PIN_PWR_GOOD, on_power_good, NULL));
    ESP_ERROR_CHECK(gpio_isr_handler_add(PIN_NINT, on_fault, NULL));

    for (int count = 0; count < 3; count++) {
        esp_err_t error = refresh();
        shut_down();
        ESP_LOGI(TAG, "refresh %s", error == ESP_OK ? "complete" : "abandoned");
    }
}
