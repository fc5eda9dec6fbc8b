set(METAVIE_ENVIRONMENT "$ENV{CONDA_PREFIX}" CACHE STRING "The conda environment that the libraries were found in")

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS C CXX)
find_package(Eigen3 REQUIRED NO_MODULE)  # Asked for 3.4, a later major version would refuse.
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "Eigen is ${Eigen3_VERSION}; install 3.4 or later")
endif()
find_package(CLI11 REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)
find_package(fmt REQUIRED)
find_path(XSIMD_INCLUDE_DIR xsimd/xsimd.hpp REQUIRED)  # Its CMake target needs xtl, which we do not use.
find_package(PkgConfig REQUIRED)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3 fftw3f)
pkg_check_modules(YAML REQUIRED IMPORTED_TARGET yaml-cpp)
pkg_check_modules(xxHash REQUIRED IMPORTED_TARGET libxxhash)
pkg_check_modules(NLopt REQUIRED IMPORTED_TARGET nlopt)
pkg_check_modules(READERS REQUIRED IMPORTED_TARGET geos>=3.10 libzip zlib)
# The C library has iconv, but conda's own header comes first, and renames it.
find_library(ICONV_LIBRARY iconv)
if(ICONV_LIBRARY)
  link_libraries(${ICONV_LIBRARY})
endif()

set(HDF5_PREFER_PARALLEL ON)
set(HDF5_NO_FIND_PACKAGE_CONFIG_FILE ON)  # Those files differ in how they tell of MPI.
find_package(HDF5 REQUIRED COMPONENTS C)
if(NOT HDF5_IS_PARALLEL)
  message(FATAL_ERROR "The HDF5 in ${HDF5_INCLUDE_DIRS} is serial; install one built with your MPI, and name its prefix "
                      "with -DHDF5_ROOT=DIR")
endif()

# Debian has a ScaLAPACK for each MPI.
if(MPI_CXX_LIBRARIES MATCHES "mpich")
  find_library(SCALAPACK_LIBRARY NAMES scalapack-mpich scalapack REQUIRED)
else()
  find_library(SCALAPACK_LIBRARY NAMES scalapack-openmpi scalapack REQUIRED)
endif()

# BLA_VENDOR chooses among several. Some hold their C interfaces themselves, and others have them apart.
find_package(LAPACK REQUIRED)
find_path(LAPACKE_INCLUDE_DIR lapacke.h PATH_SUFFIXES openblas lapacke REQUIRED)
add_library(linear_algebra INTERFACE)
target_include_directories(linear_algebra SYSTEM INTERFACE ${LAPACKE_INCLUDE_DIR})
include(CheckFunctionExists)
foreach(interface LAPACKE_zgesv cblas_zgemv)
  block()
    set(CMAKE_REQUIRED_LIBRARIES ${LAPACK_LIBRARIES})
    check_function_exists(${interface} LAPACK_HAS_${interface})
  endblock()
  if(NOT LAPACK_HAS_${interface})
    string(REGEX REPLACE "_.*" "" name ${interface})
    string(TOLOWER ${name} name)
    find_library(${name}_LIBRARY ${name} REQUIRED)
    target_link_libraries(linear_algebra INTERFACE ${${name}_LIBRARY})
  endif()
endforeach()
target_link_libraries(linear_algebra INTERFACE LAPACK::LAPACK)

# The system's packages belong to its own interpreter, which may not be the first on the path.
if(NOT Python_EXECUTABLE AND NOT DEFINED ENV{CONDA_PREFIX} AND NOT DEFINED ENV{VIRTUAL_ENV} AND EXISTS /usr/bin/python3)
  set(Python_EXECUTABLE /usr/bin/python3)
endif()
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter)
