# The fuzzer has its own, instrumented copy of libcommon/input, so that it needs no build of the whole library.
set(common ${PROJECT_SOURCE_DIR}/libcommon)
add_library(fuzz_settings INTERFACE)
target_include_directories(fuzz_settings INTERFACE ${common} ${PROJECT_SOURCE_DIR}/tests)
target_compile_definitions(fuzz_settings INTERFACE EIGEN_USE_BLAS)
target_compile_options(fuzz_settings INTERFACE -Wall -Wextra -fno-math-errno -fopenmp-simd)
target_link_libraries(fuzz_settings INTERFACE MPI::MPI_CXX Eigen3::Eigen nlohmann_json::nlohmann_json fmt::fmt
  linear_algebra PkgConfig::READERS PkgConfig::YAML PkgConfig::xxHash)

# Every preset knows these, so that clang-tidy sees them.
file(GLOB targets CONFIGURE_DEPENDS *.cpp)
add_library(fuzz_targets OBJECT EXCLUDE_FROM_ALL ${targets})
target_link_libraries(fuzz_targets PUBLIC fuzz_settings)
if(NOT METAVIE_FUZZ)
  return()
endif()

# The readers take only an LU and a checksum from here, and instrumenting the rest would be slow.
add_library(fuzz_platform STATIC
  ${common}/platform/checksum.cpp ${common}/platform/communicator.cpp ${common}/platform/linear_algebra.cpp)
target_compile_options(fuzz_platform PRIVATE -O0 -fno-sanitize=all)
target_link_libraries(fuzz_platform PUBLIC fuzz_settings)

file(GLOB_RECURSE readers CONFIGURE_DEPENDS ${common}/input/*.cpp)
add_executable(fuzz-readers ${readers})
# Counters for llvm-cov, in the readers alone: in Eigen they would slow every run.
set(counted ${CMAKE_CURRENT_BINARY_DIR}/counted.list)
file(CONFIGURE OUTPUT ${counted} CONTENT "src:*/libcommon/input/*\n")
target_compile_options(fuzz-readers PRIVATE -fprofile-instr-generate -fcoverage-mapping -fprofile-list=${counted})
target_link_options(fuzz-readers PRIVATE -fsanitize=fuzzer -fprofile-instr-generate)
target_link_libraries(fuzz-readers PRIVATE fuzz_targets fuzz_platform)
