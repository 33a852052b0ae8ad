/* A sign on mains power. Its TPS65185 stays in STANDBY between updates, and is set up again only if it needs it. */
#include "board.h"
#include "bus.h"
#include "tps65185.h"

static const char *TAG = "sign";
static const uint8_t VCOM_STEPS = 175;
static i2c_master_dev_handle_t pmic;

static esp_err_t read_faults(bool *any) {
    uint8_t flags[2];
    TRY(get(pmic, INT1, flags, 2));
    *any = (flags[0] & INT1_FAULTS) || (flags[1] & INT2_FAULTS);
    return ESP_OK;
}

static esp_err_t require_vcom(void) {
    uint8_t vcom;
    TRY(get(pmic, VCOM1, &vcom, 1));
    return vcom == VCOM_STEPS ? ESP_OK : ESP_ERR_INVALID_RESPONSE;
}

static esp_err_t prepare(void) {
    if (require_vcom() != ESP_OK) {
        ESP_LOGI(TAG, "setting VCOM");
        TRY(put(pmic, VCOM1, VCOM_STEPS));
    }
    /* The first read clears old flags. A fault that lasts is flagged again within 32 us. */
    bool fault;
    TRY(read_faults(&fault));
    esp_rom_delay_us(100);
    TRY(read_faults(&fault));
    ESP_RETURN_ON_FALSE(!fault, ESP_FAIL, TAG, "the PMIC has a fault");
    return put(pmic, ENABLE, V3P3_EN);
}

static esp_err_t update(void) {
    TRY(prepare());
    gpio_set_level(PIN_PWRUP, 1);
    for (int waited = 0; !gpio_get_level(PIN_PWR_GOOD); waited += 10) {
        ESP_RETURN_ON_FALSE(waited < 400, ESP_ERR_TIMEOUT, TAG, "no power");
        sleep_ms(10);
    }
    TRY(require_vcom());
    gpio_set_level(PIN_VCOM_CTRL, 1);

    sleep_ms(80); /* the text is drawn */
    bool lost;
    TRY(read_faults(&lost));
    ESP_RETURN_ON_FALSE(!lost, ESP_FAIL, TAG, "the power failed");
    return require_vcom();
}

static void standby(void) {
    gpio_set_level(PIN_VCOM_CTRL, 0);
    gpio_set_level(PIN_PWRUP, 0);
    sleep_ms(POWER_DOWN_MS);
    if (put(pmic, ENABLE, 0) != ESP_OK) {
        /* A reset turns V3P3 off too. */
        gpio_set_level(PIN_WAKEUP, 0);
        sleep_ms(10);
        gpio_set_level(PIN_WAKEUP, 1);
    }
}

void app_main(void) {
    pins_init();
    bus_init(PIN_SDA, PIN_SCL);
    pmic = bus_add(0x68, 100000);
    gpio_set_level(PIN_WAKEUP, 1);
    for (int line = 1; line <= 3; line++) {
        sleep_ms(200);
        esp_err_t error = update();
        ESP_LOGI(TAG, "line %d: %s", line, esp_err_to_name(error));
        standby();
    }
}
