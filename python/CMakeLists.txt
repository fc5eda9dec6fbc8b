# The launcher finds the package, and the package the tools and the workflows, by relative paths, so that an
# installation can be moved.
set(destination ${CMAKE_INSTALL_DATADIR}/metavie/python)
install(DIRECTORY metavie DESTINATION ${destination} PATTERN __pycache__ EXCLUDE)

set(METAVIE_INTERPRETER "${Python_EXECUTABLE} -I")
set(METAVIE_PYTHON_FROM_TOOLS ../python/source)
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${CMAKE_CURRENT_BINARY_DIR}/source SYMBOLIC)
configure_file(launcher.py ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/metavie @ONLY)

set(site lib/python${Python_VERSION_MAJOR}.${Python_VERSION_MINOR}/site-packages)
if(Python_EXECUTABLE MATCHES "^/usr/bin/" AND IS_DIRECTORY /usr/lib/python3/dist-packages)
  set(site lib/python3/dist-packages)
endif()
set(METAVIE_SITE_PACKAGES ${site} CACHE STRING "Where Python looks for packages, from the prefix")
set(site ${METAVIE_SITE_PACKAGES})
if(SKBUILD)
  # pip moves these folders into the prefix, and names its own Python in each script.
  set(METAVIE_INTERPRETER python)
  set(site ${SKBUILD_PLATLIB_DIR})
  set(destination share/metavie/python)
  set(METAVIE_PYTHON_FROM_TOOLS ../${destination})
else()
  file(RELATIVE_PATH METAVIE_PYTHON_FROM_TOOLS ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/metavie/python)
endif()
configure_file(launcher.py ${CMAKE_CURRENT_BINARY_DIR}/installed/metavie @ONLY)
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/installed/metavie TYPE BIN)

# It lets the prefix's Python import the package where it lies.
file(RELATIVE_PATH package_from_site /${METAVIE_SITE_PACKAGES} /${destination})
file(CONFIGURE OUTPUT metavie.pth CONTENT "${package_from_site}\n")
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/metavie.pth DESTINATION ${site})
