# Each tool is a main.cpp, and perhaps a library of what it alone needs, which the tests also link. The target
# `programs` builds all but the tests.
add_custom_target(programs)
foreach(tool mesh-array assemble compress solve postproc optimize)
  add_executable(metavie-${tool} ${tool}/main.cpp)
  target_link_libraries(metavie-${tool} PRIVATE metavie_common)
  target_precompile_headers(metavie-${tool} REUSE_FROM metavie_common)
  add_dependencies(programs metavie-${tool})
  install(TARGETS metavie-${tool})

  file(GLOB sources CONFIGURE_DEPENDS ${tool}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  if(sources)
    add_library(metavie_${tool} STATIC ${sources})
    target_include_directories(metavie_${tool} PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
    target_link_libraries(metavie_${tool} PUBLIC metavie_common)
    target_precompile_headers(metavie_${tool} REUSE_FROM metavie_common)
    target_link_libraries(metavie-${tool} PRIVATE metavie_${tool})
    set_property(GLOBAL APPEND PROPERTY METAVIE_TOOL_LIBRARIES metavie_${tool})
  endif()
endforeach()

# Only Gmsh's header is needed here: mesh-array loads the library when a shape first calls for it.
find_path(GMSH_INCLUDE_DIR gmshc.h REQUIRED)
target_include_directories(metavie_mesh-array SYSTEM PRIVATE ${GMSH_INCLUDE_DIR})
target_link_libraries(metavie_mesh-array PUBLIC ${CMAKE_DL_LIBS})
target_link_libraries(metavie_optimize PRIVATE PkgConfig::NLopt)
