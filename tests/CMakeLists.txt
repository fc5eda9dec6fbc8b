find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS unit/*.cpp support/*.cpp)
get_property(tool_libraries GLOBAL PROPERTY METAVIE_TOOL_LIBRARIES)
add_executable(unit-tests main.cpp ${sources})
target_include_directories(unit-tests PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(unit-tests PRIVATE ${tool_libraries} metavie_common GTest::gmock GTest::gtest rapidcheck)
# The work is in the libraries, and full optimisation of the tests costs more to compile than it saves.
target_compile_options(unit-tests PRIVATE -O1)
target_precompile_headers(unit-tests PRIVATE
  ${PROJECT_SOURCE_DIR}/libcommon/platform/eigen_core.hpp <gtest/gtest.h> <filesystem>)

add_executable(failing-tool pipeline/failing_tool.cpp)
target_link_libraries(failing-tool PRIVATE metavie_common)
target_precompile_headers(failing-tool REUSE_FROM metavie_common)
set_target_properties(unit-tests failing-tool PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

add_library(late-failure MODULE pipeline/late_failure.cpp)
target_link_libraries(late-failure PRIVATE ${CMAKE_DL_LIBS})

option(METAVIE_FUZZ "Build the fuzzer; the preset fuzz gives the compiler and its flags" OFF)
add_subdirectory(fuzz)

add_test(NAME unit COMMAND unit-tests --gtest_brief=1)
set_tests_properties(unit PROPERTIES COST 300)
set(parallel_tests $<TARGET_FILE:unit-tests> --gtest_brief=1 --gtest_filter=Parallel*:*/Parallel*)
add_test(NAME unit-on-2-ranks
  COMMAND ${MPIEXEC_EXECUTABLE} --allow-run-as-root --oversubscribe --bind-to none -n 2 ${parallel_tests})
add_test(NAME unit-on-3-ranks-over-tcp COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/machines/mpirun-apart 3 ${parallel_tests})
set_tests_properties(unit-on-2-ranks PROPERTIES PROCESSORS 2 TIMEOUT 900)
set_tests_properties(unit-on-3-ranks-over-tcp PROPERTIES PROCESSORS 3 TIMEOUT 900)

add_test(NAME pipeline
  COMMAND ${Python_EXECUTABLE} -m pytest -q -n 2 --dist loadfile --durations=10
    --build-dir=${PROJECT_BINARY_DIR} tests/pipeline
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
# It takes longest, so it starts first, beside the unit tests.
set_tests_properties(pipeline PROPERTIES COST 1000)
