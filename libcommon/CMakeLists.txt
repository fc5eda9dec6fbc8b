file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
include(CheckCXXSymbolExists)
block()
  if(METAVIE_NATIVE)
    set(CMAKE_REQUIRED_FLAGS -march=native)
  endif()
  unset(METAVIE_HAS_AVX512 CACHE)
  check_cxx_symbol_exists(__AVX512F__ "" METAVIE_HAS_AVX512)
endblock()
if(NOT METAVIE_HAS_AVX512)
  list(FILTER sources EXCLUDE REGEX "/platform/avx512/")
endif()
add_library(metavie_common STATIC ${sources})
file(GLOB kernels platform/avx512/*.cpp)
# In a large unit, GCC runs out of room to inline their loops.
set_source_files_properties(${kernels} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# Alone, so that the linker takes it for its own symbols and nothing else sees cblas.h.
set_source_files_properties(platform/guarded_gemv.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
if(CMAKE_CXX_FLAGS_DEBUG MATCHES "-fsanitize=address")
  # Guarding the scope of each of xsimd's temporaries makes a sine thirty times slower. All other checks stay.
  set_source_files_properties(media/waves.cpp PROPERTIES
    COMPILE_OPTIONS -fno-sanitize-address-use-after-scope SKIP_PRECOMPILE_HEADERS ON)
endif()
target_include_directories(metavie_common PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(metavie_common SYSTEM PUBLIC ${XSIMD_INCLUDE_DIR})
target_compile_definitions(metavie_common PUBLIC EIGEN_USE_BLAS METAVIE_VERSION="${PROJECT_VERSION}")
# Limited range lets complex products vectorise; no operand here is infinite. Eigen 3.4's AVX code reads a pair of
# floats as a double, which breaks the rules of aliasing.
target_compile_options(metavie_common PUBLIC -Wall -Wextra -fno-math-errno -fopenmp-simd -fno-strict-aliasing
  $<$<CXX_COMPILER_ID:GNU>:-fcx-fortran-rules> $<$<BOOL:${METAVIE_NATIVE}>:-march=native>)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # GCC 12 reports its own AVX-512 headers.
  target_compile_options(metavie_common PUBLIC -Wno-uninitialized -Wno-maybe-uninitialized)
endif()
target_link_libraries(metavie_common PUBLIC
  MPI::MPI_CXX Eigen3::Eigen CLI11::CLI11 nlohmann_json::nlohmann_json fmt::fmt
  HDF5::HDF5 ${SCALAPACK_LIBRARY} linear_algebra PkgConfig::FFTW PkgConfig::READERS PkgConfig::YAML PkgConfig::xxHash)
target_precompile_headers(metavie_common PRIVATE
  platform/eigen_core.hpp <fmt/format.h> <algorithm> <filesystem> <map> <optional> <span> <vector>)
