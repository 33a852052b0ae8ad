/* Works on the bench, and trusts the PMIC. `pmicemu check` shows what that costs. */
#include "board.h"

void app_main(void) {
    board_init();
    put(expander, OUTPUTS, WAKEUP);
    vTaskDelay(2);
    put(pmic, VCOM1, 156);
    put(pmic, ENABLE, V3P3_EN);
    put(expander, OUTPUTS, WAKEUP | PWRUP);
    while (!(get(expander, INPUTS) & PWR_GOOD)) vTaskDelay(1); /* for ever, if a rail is shorted */
    put(expander, OUTPUTS, WAKEUP | PWRUP | VCOM_CTRL);

    vTaskDelay(pdMS_TO_TICKS(300));
    ESP_LOGI("panel", "updated");

    put(expander, OUTPUTS, WAKEUP);
    vTaskDelay(pdMS_TO_TICKS(200));
    put(expander, OUTPUTS, 0);
}
