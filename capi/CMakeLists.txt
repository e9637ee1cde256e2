# Builds the C API with cargo, and installs it with a CMake package and a pkg-config file.
cmake_minimum_required(VERSION 3.22)

file(STRINGS Cargo.toml version REGEX "^version = ")
string(REGEX MATCH "[0-9.]+" version "${version}")
project(vktess VERSION ${version} LANGUAGES C)

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(VKTESS_PREBUILT "" CACHE PATH "A folder in which cargo has already built the libraries")

if(VKTESS_PREBUILT)
    set(built ${VKTESS_PREBUILT})
else()
    find_program(CARGO cargo HINTS $ENV{HOME}/.cargo/bin REQUIRED)
    set(built ${PROJECT_BINARY_DIR}/cargo/release)
    add_custom_target(libraries ALL
        COMMAND ${CARGO} build --release --locked --package vktess-c --target-dir ${PROJECT_BINARY_DIR}/cargo
        WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
        USES_TERMINAL)
endif()

# The names are cargo's. `system_libraries` are those that Rust's standard library needs in a static link.
if(WIN32)
    set(shared_folder ${CMAKE_INSTALL_BINDIR})
    set(shared_name vktess_c.dll)
    set(system_libraries ntdll userenv ws2_32 dbghelp)
    if(MSVC)
        set(import_name vktess_c.dll.lib)
    else()
        set(import_name libvktess_c.dll.a)
    endif()
    install(FILES ${built}/${import_name} TYPE LIB)
else()
    set(shared_folder ${CMAKE_INSTALL_LIBDIR})
    set(shared_name libvktess_c${CMAKE_SHARED_LIBRARY_SUFFIX})
    set(system_libraries pthread m ${CMAKE_DL_LIBS})
endif()
set(static_name ${CMAKE_STATIC_LIBRARY_PREFIX}vktess_c${CMAKE_STATIC_LIBRARY_SUFFIX})

install(PROGRAMS ${built}/${shared_name} DESTINATION ${shared_folder})
install(FILES ${built}/${static_name} TYPE LIB)
install(FILES include/vktess.h TYPE INCLUDE)
install(DIRECTORY ../shaders/include/vktess TYPE INCLUDE)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/vktess)
configure_package_config_file(cmake/vktess-config.cmake.in vktess-config.cmake
    INSTALL_DESTINATION ${package_folder}
    PATH_VARS CMAKE_INSTALL_INCLUDEDIR CMAKE_INSTALL_LIBDIR shared_folder)
write_basic_package_version_file(vktess-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/vktess-config.cmake ${PROJECT_BINARY_DIR}/vktess-config-version.cmake
    DESTINATION ${package_folder})

# Its paths are relative to itself, so that the installed files may be moved.
file(RELATIVE_PATH include_from_lib ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
list(JOIN system_libraries " -l" system_flags)
configure_file(cmake/vktess.pc.in vktess.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/vktess.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
