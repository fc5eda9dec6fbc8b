cmake_minimum_required(VERSION 3.25)
project(metavie VERSION 0.1.0 LANGUAGES C CXX)

option(METAVIE_NATIVE "Use every instruction of the building machine" ON)
option(METAVIE_TESTS "Build the tests" ON)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

include(GNUInstallDirs)
include(cmake/dependencies.cmake)

add_subdirectory(libcommon)
add_subdirectory(tools)
if(METAVIE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
