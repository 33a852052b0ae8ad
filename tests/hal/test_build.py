"""`pmicemu build`, and the other build systems."""

import shutil
import subprocess

import pytest

from tests.support.tools import ROOT, environment, pmicemu, refusal, tool

pytestmark = pytest.mark.slow

TEN_MS = """#include <esp_timer.h>
#include <freertos/FreeRTOS.h>
void app_main(void) { vTaskDelay(pdMS_TO_TICKS(10) + 1); printf("%d", (int)(esp_timer_get_time() / 1000)); }
"""


@pytest.fixture
def build(tmp_path):
    def write_and_build(files, *arguments, **options):
        tool("c++")
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return pmicemu("build", "-o", "firmware", *arguments, cwd=tmp_path, **options)

    return write_and_build


def output_of(program):
    return pmicemu("run", "--virtual-time", "--for", "1s", "--", program).stdout


def test_a_sketch_folder_is_taken_as_the_ide_does(build, tmp_path):
    files = {
        "Blink/Blink.ino": '\ufeff#include "src/half.h"\r\nint first = 4;\r\nvoid setup() { show(half(next())); }\r\n',
        "Blink/Another.ino": "void loop() {}\nint next() { return first * 3; }\nvoid show(int n) { Serial.print(n); }",
        "Blink/src/half.h": 'extern "C" int half(int);',
        "Blink/src/half.c": "int half(int class) { return class / 2; }",
        "Blink/old/broken.cpp": "#error the IDE does not build this folder",
    }
    assert build(files, "Blink").stderr == ""
    assert output_of(tmp_path / "firmware") == "6"


def test_the_tick_rate_comes_from_the_sdkconfig(build, tmp_path):
    build({"app/main/main.c": TEN_MS, "app/sdkconfig": "# a comment\nCONFIG_FREERTOS_HZ=1000\n"}, "app")
    assert output_of(tmp_path / "firmware") == "11"


@pytest.mark.parametrize(
    ("source", "says"),
    [
        ("#include <driver/rmt.h>", "main.c:1: there is no header driver/rmt.h. Add its folder with -I, or stub it"),
        ("void rmt_enable(void); void app_main(void) { rmt_enable(); }", "nothing defines rmt_enable"),
        ("int unused;", "nothing defines app_main"),
        ("int x;".encode("utf-16"), "saved as UTF-16"),
    ],
)
def test_what_is_missing_gets_one_line(build, source, says):
    assert says in refusal(build({"main.c": source}, "main.c"))


def test_with_no_compiler_it_says_how_to_get_one(cli, tmp_path, monkeypatch):
    (tmp_path / "main.c").write_text(TEN_MS)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    assert "pip install ziglang" in refusal(cli(["build", str(tmp_path / "main.c"), "-o", str(tmp_path / "a")]))


def test_a_source_file_is_never_the_output(build):
    assert "names a source file" in refusal(build({"main.c": TEN_MS}, "main.c", "-o", "main.c"))


def cmake(folder):
    package = pmicemu("hal", "--cmake").stdout.strip()
    for arguments in ["-S", folder, "-B", folder / "build", f"-Dpmicemu_DIR={package}"], ["--build", folder / "build"]:
        subprocess.run([tool("cmake"), *arguments], check=True, stdout=subprocess.DEVNULL, env=environment())


def test_the_example_through_cmake(tmp_path):
    shutil.copytree(ROOT / "examples/firmware", tmp_path, dirs_exist_ok=True)
    cmake(tmp_path)
    assert (
        pmicemu("check", "--board", "epdiy-v7", "--success", "updated", "--", tmp_path / "build/good").returncode == 0
    )


@pytest.mark.parametrize(
    "setting",
    [
        "set_source_files_properties(main.c PROPERTIES COMPILE_DEFINITIONS CONFIG_FREERTOS_HZ=1000)",
        "target_include_directories(app PRIVATE config)",
    ],
)
def test_a_tick_rate_from_cmake_reaches_the_stand_in(tmp_path, setting):
    (tmp_path / "main.c").write_text(TEN_MS)
    (tmp_path / "config").mkdir()
    (tmp_path / "config/sdkconfig.h").write_text("#define CONFIG_FREERTOS_HZ 1000\n")
    lines = ["cmake_minimum_required(VERSION 3.16)", "project(app C)", "find_package(pmicemu REQUIRED)"]
    lines += ["add_executable(app main.c)", "target_link_libraries(app pmicemu::esp-idf)", setting]
    (tmp_path / "CMakeLists.txt").write_text("\n".join(lines))
    cmake(tmp_path)
    assert output_of(tmp_path / "build/app") == "11"


def test_platformios_flags_name_no_bare_file(tmp_path):
    """It would take one for a library."""
    flags = pmicemu("hal", "esp-idf", "--platformio").stdout.split()
    assert all(flag.startswith("-") for flag in flags)
    (tmp_path / "main.c").write_text(TEN_MS)
    subprocess.run([tool("cc"), *flags, "main.c", "-o", "app"], cwd=tmp_path, check=True)
    assert output_of(tmp_path / "app") == "20"
