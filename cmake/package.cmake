# The Debian package. scripts/package makes it from a portable build, and scripts/try-package tries it.

# mesh-array loads the version of Gmsh's library that the header names.
file(STRINGS ${GMSH_INCLUDE_DIR}/gmshc.h gmsh_version REGEX "^#define GMSH_API_VERSION_(MAJOR|MINOR) ")
list(TRANSFORM gmsh_version REPLACE "[^0-9]" "")
list(JOIN gmsh_version . gmsh_version)

# What dpkg-shlibdeps cannot see in the programs.
set(run_time_packages
  libopenblas0-serial  # Each core has a rank already. Left to choose, apt takes the threaded build.
  libgmsh${gmsh_version}
  openmpi-bin
  "python3 (>= 3.11)" python3-h5py python3-matplotlib python3-numpy python3-scipy python3-xarray)
list(JOIN run_time_packages ", " CPACK_DEBIAN_PACKAGE_DEPENDS)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "snakemake (>= 7.21)")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)

# Users cannot write byte code under /usr, so it is made at installation. dpkg does not know of it, and would leave it.
set(control ${PROJECT_BINARY_DIR}/control)
file(CONFIGURE OUTPUT ${control}/postinst CONTENT "#!/bin/sh\nset -e\npy3compile -p metavie /usr/share/metavie\n")
file(CONFIGURE OUTPUT ${control}/prerm CONTENT "#!/bin/sh\nset -e\npy3clean -p metavie\n")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${control}/postinst ${control}/prerm)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)

set(CPACK_GENERATOR DEB)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_MAINTAINER "The metavie project" CACHE STRING "The package's Maintainer field")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "full-wave solver for metasurfaces and metalenses")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "It solves a volume integral equation for the light that thousands of particles
scatter, to a stated accuracy, on one machine or on a cluster.")
set(CPACK_STRIP_FILES ON)
include(CPack)
