# All that builds, runs and tests metavie without root. conda-forge has no Snakemake; only the workflow needs it.
name: metavie
channels:
  - conda-forge
  - nodefaults
dependencies:
  # To build.
  - c-compiler
  - cxx-compiler
  - cmake >=3.25
  - ninja
  - pkg-config
  - pip
  - scikit-build-core
  - cli11
  - eigen
  - fftw
  - fmt
  - geos
  - gmsh
  - hdf5 * mpi_openmpi_*
  - liblapacke
  - libzip
  - nlohmann_json
  - nlopt
  - openblas
  - openmpi
  - scalapack
  - xsimd
  - xxhash
  - yaml-cpp
  - zlib
  # To run.
  - python >=3.11
  - h5py
  - matplotlib-base
  - numpy
  - scipy
  - xarray
  # To test.
  - benchmark
  - gmock
  - gtest
  - rapidcheck
  - gdspy
  - ipykernel
  - jsonschema
  - meshio
  - nbclient
  - pytest
  - pytest-xdist
