cmake_minimum_required(VERSION 3.13)
project(interictal C)

# Only their own exports have the detector's files, which alone use floating point, and the
# screen's. With -DBUILD_SHARED_LIBS=ON the library is a shared one.
file(GLOB OF_MODELS ${CMAKE_CURRENT_SOURCE_DIR}/detector*.c ${CMAKE_CURRENT_SOURCE_DIR}/screen*.c)
add_library(interictal
    ads1299.c alpha.c binding.c front_end.c inputs.c logarithm.c quality.c spectrum.c structure.c
    wire.c interictal_model.c self_test.c ${OF_MODELS})
set_target_properties(interictal PROPERTIES WINDOWS_EXPORT_ALL_SYMBOLS ON)
target_include_directories(interictal PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_features(interictal PUBLIC c_std_99)

# Firmware that adds this folder with add_subdirectory gets the library alone.
if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
    if(NOT CMAKE_BUILD_TYPE)
        set(CMAKE_BUILD_TYPE Release)
    endif()
    if(NOT (WIN32 AND BUILD_SHARED_LIBS)) # a DLL exports its functions, and not its tables
        add_executable(example main.c)
        target_link_libraries(example interictal)
        enable_testing()
        add_test(NAME self_test COMMAND example)
    endif()
endif()
