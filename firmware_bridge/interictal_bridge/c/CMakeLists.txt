cmake_minimum_required(VERSION 3.13)
project(interictal C)

# Only the export of a seizure detector has these, which alone use floating point.
file(GLOB DETECTOR ${CMAKE_CURRENT_SOURCE_DIR}/detector*.c)
add_library(interictal STATIC
    ads1299.c alpha.c front_end.c inputs.c logarithm.c quality.c spectrum.c structure.c wire.c
    interictal_model.c self_test.c ${DETECTOR})
target_include_directories(interictal PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_features(interictal PUBLIC c_std_99)

# Firmware that adds this folder with add_subdirectory gets the library alone.
if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
    if(NOT CMAKE_BUILD_TYPE)
        set(CMAKE_BUILD_TYPE Release)
    endif()
    add_executable(example main.c)
    target_link_libraries(example interictal)
    enable_testing()
    add_test(NAME self_test COMMAND example)
endif()
