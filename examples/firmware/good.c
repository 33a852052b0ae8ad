/* Powers a panel for one update, and gives up with a reason if anything fails. */
#include "board.h"

#include <esp_check.h>

static const char *TAG = "panel";
#define VCOM_STEPS 156 /* of -10 mV */
#define FAULTS 0x44FE  /* TSD and UVLO in INT1; each converter, each rail and VCOMF in INT2 */

/* Reading clears the flags, which lets the PMIC start again. A brown-out sets no flag, but it resets VCOM. */
static esp_err_t check_pmic(void) {
    int first = get(pmic, INT1);
    int second = get(pmic, INT2);
    ESP_RETURN_ON_FALSE(first >= 0 && second >= 0, ESP_FAIL, TAG, "the PMIC does not answer");
    int faults = (first << 8 | second) & FAULTS;
    ESP_RETURN_ON_FALSE(!faults, ESP_FAIL, TAG, "the PMIC has a fault: 0x%04x", faults);
    ESP_RETURN_ON_FALSE(get(pmic, VCOM1) == VCOM_STEPS, ESP_FAIL, TAG, "VCOM is lost");
    return ESP_OK;
}

static esp_err_t await_power_good(void) {
    for (int waited = 0; waited < 500; waited += 10) {
        vTaskDelay(pdMS_TO_TICKS(10));
        int inputs = get(expander, INPUTS);
        if (inputs >= 0 && inputs & PWR_GOOD) return ESP_OK;
    }
    return ESP_ERR_TIMEOUT;
}

/* It tries again, since a pin that is not lowered leaves the rails on. */
static esp_err_t set_pins(uint8_t levels) {
    for (int tries = 0; tries < 3; tries++)
        if (put(expander, OUTPUTS, levels) == ESP_OK) return ESP_OK;
    ESP_LOGE(TAG, "the expander does not answer");
    return ESP_FAIL;
}

static esp_err_t update(void) {
    ESP_RETURN_ON_ERROR(set_pins(WAKEUP), TAG, "cannot wake the PMIC");
    vTaskDelay(2); /* the first tick may be all but over */
    ESP_RETURN_ON_ERROR(put(pmic, VCOM1, VCOM_STEPS), TAG, "cannot set VCOM");
    ESP_RETURN_ON_ERROR(put(pmic, ENABLE, V3P3_EN), TAG, "cannot switch on V3P3");
    ESP_RETURN_ON_ERROR(check_pmic(), TAG, "not starting");
    ESP_RETURN_ON_ERROR(set_pins(WAKEUP | PWRUP), TAG, "cannot start the rails");
    ESP_RETURN_ON_ERROR(await_power_good(), TAG, "no power");
    ESP_RETURN_ON_ERROR(check_pmic(), TAG, "not drawing");
    ESP_RETURN_ON_ERROR(set_pins(WAKEUP | PWRUP | VCOM_CTRL), TAG, "cannot switch on VCOM");

    vTaskDelay(pdMS_TO_TICKS(300)); /* the picture would be drawn here */
    return check_pmic();
}

void app_main(void) {
    board_init();
    if (update() == ESP_OK) ESP_LOGI(TAG, "updated");
    set_pins(WAKEUP);
    vTaskDelay(pdMS_TO_TICKS(200));
    set_pins(0);
}
