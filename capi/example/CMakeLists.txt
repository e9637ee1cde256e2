# cmake -S capi/example -B build/example -DCMAKE_PREFIX_PATH=<where vktess is installed>
cmake_minimum_required(VERSION 3.22)
project(cage LANGUAGES CXX)

find_package(Vulkan REQUIRED)
find_package(vktess 0.1 REQUIRED)

# One program, linked once with each library.
add_library(cage_code OBJECT cage.cpp)
target_compile_features(cage_code PRIVATE cxx_std_17)
target_compile_options(cage_code PRIVATE "$<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-Wall;-Wextra;-Werror>")
target_link_libraries(cage_code PRIVATE vktess::shared Vulkan::Vulkan)

add_executable(cage $<TARGET_OBJECTS:cage_code>)
target_link_libraries(cage PRIVATE vktess::shared Vulkan::Vulkan)

add_executable(cage_static $<TARGET_OBJECTS:cage_code>)
target_link_libraries(cage_static PRIVATE vktess::static Vulkan::Vulkan)
