# The firmware stand-ins, as the targets pmicemu::esp-idf and pmicemu::arduino. `pmicemu hal --cmake` prints this folder.
# The options are those of ../__init__.py.
if(TARGET pmicemu::esp-idf)
  return()
endif()

enable_language(C CXX)
find_package(Threads REQUIRED)
get_filename_component(_pmicemu_hal "${CMAKE_CURRENT_LIST_DIR}" DIRECTORY)

# An imported target's headers are searched last, so a project's own sdkconfig.h always wins.
add_library(pmicemu::common INTERFACE IMPORTED)
target_include_directories(pmicemu::common INTERFACE "${_pmicemu_hal}/esp_idf/include")
target_compile_definitions(pmicemu::common INTERFACE ESP_PLATFORM)
target_compile_options(pmicemu::common INTERFACE -g -funsigned-char -ffunction-sections)
target_link_libraries(pmicemu::common INTERFACE Threads::Threads)
if(APPLE)
  target_link_options(pmicemu::common INTERFACE -Wl,-dead_strip)
elseif(WIN32)
  target_link_options(pmicemu::common INTERFACE -Wl,--gc-sections -static $<$<C_COMPILER_ID:GNU>:-Wl,--allow-multiple-definition>)
  target_link_libraries(pmicemu::common INTERFACE ws2_32)
else()
  target_link_options(pmicemu::common INTERFACE -Wl,--gc-sections)
  target_link_libraries(pmicemu::common INTERFACE m rt)
endif()

add_library(pmicemu::esp-idf INTERFACE IMPORTED)
target_sources(pmicemu::esp-idf INTERFACE "${_pmicemu_hal}/esp_idf/esp_idf.c")
target_link_libraries(pmicemu::esp-idf INTERFACE pmicemu::common)

add_library(pmicemu::arduino INTERFACE IMPORTED)
target_sources(pmicemu::arduino INTERFACE "${_pmicemu_hal}/arduino/arduino.cpp")
target_include_directories(pmicemu::arduino INTERFACE "${_pmicemu_hal}/arduino/include")
target_compile_definitions(pmicemu::arduino INTERFACE ARDUINO=10819 ARDUINO_ARCH_ESP32 ESP32)
target_link_libraries(pmicemu::arduino INTERFACE pmicemu::common)

unset(_pmicemu_hal)
