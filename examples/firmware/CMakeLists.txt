# cmake -S . -B build -Dpmicemu_DIR="$(pmicemu hal --cmake)" && cmake --build build
cmake_minimum_required(VERSION 3.16)
project(panel C)
find_package(pmicemu REQUIRED)

add_executable(good good.c)
target_link_libraries(good pmicemu::esp-idf)
