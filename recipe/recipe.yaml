# The conda package, for rattler-build.
package:
  name: metavie
  version: 0.2.0

source:
  path: ..

build:
  script:
    - cmake -S . -B conda-build -G Ninja ${CMAKE_ARGS} -DCMAKE_INSTALL_PREFIX="$PREFIX" -DPython_EXECUTABLE="$PYTHON"
      -DCMAKE_UNITY_BUILD=ON -DMETAVIE_NATIVE=OFF -DMETAVIE_TESTS=OFF
    - cmake --build conda-build --parallel "$CPU_COUNT"
    - cmake --install conda-build

requirements:
  build:
    - ${{ compiler('c') }}
    - ${{ compiler('cxx') }}
    - cmake >=3.25
    - ninja
    - pkg-config
  host:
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
    - python >=3.11
    - scalapack
    - xsimd
    - xxhash
    - yaml-cpp
    - zlib
  run:
    - ${{ pin_compatible('gmsh', upper_bound='x.x') }}  # mesh-array loads the version of its header.
    - h5py
    - matplotlib-base
    - numpy
    - scalapack
    - scipy
    - xarray

tests:
  - script:
      - metavie run "$PREFIX/share/doc/metavie/examples/spiral-100.json" --out spiral
      - python -c "import metavie; assert metavie.load('spiral').data['accuracy_met'].all()"

about:
  summary: Full-wave solver for whole metasurfaces and metalenses
