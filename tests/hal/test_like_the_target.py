"""The stand-ins fail where an ESP32 fails, and name the slips that no chip sees.

The expected results are from the source of ESP-IDF 5.5.1 and of version 3 of the Arduino core.
"""

import signal

import pytest

from tests.support.firmware import LINES, esp_idf, sketch
from tests.support.tools import pmicemu

pytestmark = pytest.mark.slow

LEGACY = """#include <driver/i2c.h>
void open_port(void) {
    i2c_config_t config = {};
    config.mode = I2C_MODE_MASTER, config.sda_io_num = 1, config.scl_io_num = 2, config.master.clk_speed = 100000;
    i2c_param_config(I2C_NUM_1, &config);
    i2c_driver_install(I2C_NUM_1, I2C_MODE_MASTER, 0, 0, 0);
}
void show(esp_err_t error) { puts(esp_err_to_name(error)); }
void read_revid(TickType_t ticks) {
    uint8_t address = 0x10, value;
    show(i2c_master_write_read_device(I2C_NUM_1, 0x68, &address, 1, &value, 1, ticks));
}
void write_vcom(bool checks_data) {
    i2c_cmd_handle_t link = i2c_cmd_link_create();
    i2c_master_start(link);
    i2c_master_write_byte(link, 0x68 << 1, true);
    i2c_master_write_byte(link, 3, true);
    i2c_master_write_byte(link, 156, checks_data);
    i2c_master_stop(link);
    show(i2c_master_cmd_begin(I2C_NUM_1, link, 100));
}
"""


def run(program, *options):
    return pmicemu("run", "--virtual-time", "--for", "20s", *LINES, *options, "--", program)


def legacy(body):
    return f"{LEGACY}void app_main(void) {{ open_port(); {body} }}"


def results(result):
    return [line for line in result.stdout.splitlines() if line.startswith("ESP_")]


def test_a_time_out_of_no_ticks_fails_in_either_driver(firmware):
    body = """uint8_t address = 0x10, value;
    for (int ms = 0; ms <= 20; ms += 5)
        printf("%d", i2c_master_transmit_receive(pmic, &address, 1, &value, 1, ms) == ESP_OK);"""
    result = run(firmware(esp_idf(body)))
    assert (result.stdout, "i2c-timeout-too-short" in result.stderr) == ("00111", True)
    assert results(run(firmware(legacy("read_revid(0); read_revid(2);")))) == ["ESP_ERR_TIMEOUT", "ESP_OK"]


def test_the_legacy_driver_checks_only_the_bytes_that_it_is_told_to(firmware):
    program = firmware(legacy("write_vcom(false); write_vcom(true);"))
    assert results(run(program, "--fault", "NACK_BYTE")) == ["ESP_OK", "ESP_FAIL"]


@pytest.mark.parametrize(("target", "result"), [("ESP32", "ESP_OK"), ("ESP32S3", "ESP_ERR_INVALID_ARG")])
def test_the_limit_of_i2c_set_timeout(firmware, target, result):
    program = firmware(legacy("show(i2c_set_timeout(I2C_NUM_1, 0xFFFFF));"), f"-DCONFIG_IDF_TARGET_{target}")
    assert results(run(program)) == [result]


def test_a_port_that_is_installed_again_needs_its_settings_again(firmware):
    again = "i2c_driver_delete(I2C_NUM_1); i2c_driver_install(I2C_NUM_1, I2C_MODE_MASTER, 0, 0, 0); read_revid(100);"
    program = firmware(legacy(f"{again} i2c_driver_delete(I2C_NUM_1); open_port(); read_revid(100);"))
    assert results(run(program)) == ["ESP_ERR_TIMEOUT", "ESP_OK"]


def in_a_handler(call):
    before = f"SemaphoreHandle_t mutex; void on_good(void *unused) {{ {call} }}"
    body = """mutex = xSemaphoreCreateMutex(); xSemaphoreTake(mutex, 0);
    gpio_config(&(gpio_config_t){1ULL << PWR_GOOD, GPIO_MODE_INPUT, .intr_type = GPIO_INTR_POSEDGE});
    gpio_install_isr_service(0); gpio_isr_handler_add(PWR_GOOD, on_good, NULL);
    set(PWRUP, 1); vTaskDelay(20); set(PWRUP, 0);"""
    return esp_idf(body, before)


@pytest.mark.parametrize(
    ("source", "name", "reason"),
    [
        (in_a_handler('ESP_LOGW("a", "b");'), "main.c", "ESP_LOG in an interrupt handler"),
        (in_a_handler("xSemaphoreGiveFromISR(mutex, NULL);"), "main.c", "a mutex was given in an interrupt handler"),
        (
            esp_idf("portMUX_TYPE m = portMUX_INITIALIZER_UNLOCKED; portENTER_CRITICAL(&m); get(0);"),
            "main.c",
            "critical",
        ),
        (sketch("Wire.begin(); open_port();", LEGACY), "main.ino", "CONFLICT!"),
    ],
    ids=["log", "mutex", "critical-section", "both-drivers"],
)
def test_what_aborts_an_esp32(firmware, source, name, reason):
    result = run(firmware(source, name=name))
    assert (result.returncode, reason in result.stderr) == (-signal.SIGABRT, True), result.stderr


def test_a_handler_may_log_without_the_lock(firmware):
    assert "a: b" in run(firmware(in_a_handler('ESP_DRAM_LOGW("a", "b");'))).stdout


def test_pin_mode_on_sda_ends_the_bus_until_it_is_begun_again(firmware):
    probe = "Wire.beginTransmission(0x68); Wire.write(0x10); Serial.print(Wire.endTransmission());"
    body = f"Wire.begin(21, 22); pinMode(21, INPUT_PULLUP); {probe} Wire.begin(21, 22); {probe}"
    result = run(firmware(sketch(body), name="main.ino"))
    assert (result.stdout, "pin 21 was set up as a GPIO" in result.stderr) == ("20", True)


def test_a_lower_task_runs_during_a_transfer(firmware):
    before = """void poll_rails(void *unused) {
        while (get(0x0f) != 0xfa && esp_timer_get_time() < 500000) continue;
        printf("%d", (int)(esp_timer_get_time() / 1000));
        exit(0);
    }"""
    result = run(firmware(esp_idf('xTaskCreate(poll_rails, "pg", 4096, NULL, 5, NULL); set(PWRUP, 1);', before)))
    assert 20 < int(result.stdout) < 60  # SLVSAQ8G, 7.6: four strobes, 6 ms apart, after the converters


PAIRS = """for (int i = 0; i < 5; i++) {
    for (int address : {9, 1}) Wire.beginTransmission(0x68), Wire.write(address), Wire.endTransmission();
    Wire.beginTransmission(0x68), Wire.write(0x0f), Wire.endTransmission(false), Wire.requestFrom(0x68, 1);
}"""


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ("pinMode(34, OUTPUT);", "warning: pin-refused: Pin 34 of the ESP32 is only an input"),
        ("pinMode(24, INPUT);", "warning: pin-refused: The ESP32 has no pin 24"),
        ("digitalWrite(26, HIGH);", "warning: write-before-pin-mode: digitalWrite on pin 26"),
        ("Wire.requestFrom(0x48, 1);", "warning: wrong-address: Every transfer went to 0x48"),
        (
            "Wire.beginTransmission(0x68); Wire.write(1); Wire.requestFrom(0x68, 1);",
            "transfer-not-sent: Bytes for 0x68",
        ),
        (PAIRS, "warning: pointer-only-writes"),
        ("pinMode(4, INPUT); digitalRead(4);", "note: the firmware read GPIO 4, which is wired to nothing"),
        ("pinMode(25, OUTPUT);", "note: the chip starts awake"),
    ],
    ids=lambda text: text[:24],
)
def test_slips_that_no_chip_sees(firmware, body, said):
    program = firmware(sketch(f"Wire.begin(); {body}"), "-DCONFIG_IDF_TARGET_ESP32", name="main.ino")
    result = run(program, "--strict")
    assert (result.returncode, said in result.stderr, result.stderr.count("\n")) == (0, True, 1), result.stderr


def test_what_is_no_slip(firmware):
    body = """digitalWrite(26, LOW); pinMode(26, OUTPUT); pinMode(255, OUTPUT);
    Wire.begin();
    for (int address = 8; address < 120; address++) Wire.beginTransmission(address), Wire.endTransmission();"""
    assert run(firmware(sketch(body), "-DCONFIG_IDF_TARGET_ESP32", name="main.ino")).stderr == ""


def test_core_debug_level(firmware):
    source = sketch('log_w("shown"); log_v("hidden");')
    assert run(firmware(source, "-DCORE_DEBUG_LEVEL=4", name="main.ino")).stdout.endswith("ARDUINO: shown\n")
    assert run(firmware(source, name="main.ino")).stdout == ""


@pytest.mark.parametrize(
    ("raise_pwrup", "read_power_good"),
    [
        ("REG_WRITE(GPIO_OUT_W1TS_REG, BIT(26));", "REG_READ(GPIO_IN1_REG) >> 2 & 1"),
        ("GPIO.out_w1ts = BIT(26);", "GPIO.in1.val >> 2 & 1"),
        ("GPIO.out |= BIT(26);", "gpio_get_level(PWR_GOOD)"),
    ],
)
def test_the_gpio_registers_reach_the_pins(firmware, raise_pwrup, read_power_good):
    body = f"""set(PWRUP, 0); gpio_set_direction(PWR_GOOD, GPIO_MODE_INPUT);
    {raise_pwrup}
    while (!({read_power_good})) continue;
    printf("%x ", get(0x0f));
    GPIO.out_w1tc = BIT(26);
    vTaskDelay(30);
    printf("%x", get(0x0f));"""
    assert run(firmware(esp_idf(body, "#include <hal/gpio_ll.h>"))).stdout == "fa 0"


def test_a_users_own_definition_wins_over_an_inert_one(firmware):
    before = "#include <esp_task_wdt.h>\nesp_err_t esp_task_wdt_reset(void) { return 7; }"
    body = 'printf("%d %d %s %d", esp_task_wdt_reset(), esp_task_wdt_add(NULL), pcTaskGetName(NULL), xPortGetCoreID());'
    assert run(firmware(esp_idf(body, before))).stdout == "7 0 main 0"
