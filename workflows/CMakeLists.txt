# The launcher finds the workflow by a relative path, so that an installation can be moved.
set(destination ${CMAKE_INSTALL_DATADIR}/metavie)
file(RELATIVE_PATH METAVIE_WORKFLOWS_FROM_TOOLS ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/metavie)
configure_file(launcher.py ${CMAKE_CURRENT_BINARY_DIR}/installed/metavie @ONLY)
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/installed/metavie TYPE BIN)
install(FILES Snakefile paper.smk slurm-job.sh DESTINATION ${destination})
install(DIRECTORY metavie profiles DESTINATION ${destination} PATTERN __pycache__ EXCLUDE)

set(METAVIE_WORKFLOWS_FROM_TOOLS ../workflows/source)
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${CMAKE_CURRENT_BINARY_DIR}/source SYMBOLIC)
configure_file(launcher.py ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/metavie @ONLY)
