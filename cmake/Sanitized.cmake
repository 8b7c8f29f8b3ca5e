# The target `sanitized` puts in bin-sanitized/ copies of the programs whose C
# code runs under the sanitizers. They share the ordinary C++ libraries.
add_custom_target(sanitized)

# Compiles TARGET's sources again, into the object library TARGET-objects.
function(rpl_sanitize_sources target)
  if(TARGET ${target}-objects)
    return()
  endif()
  get_target_property(sources ${target} SOURCES)
  get_target_property(folder ${target} SOURCE_DIR)
  list(TRANSFORM sources PREPEND ${folder}/ REGEX "^[^/]")
  get_directory_property(definitions DIRECTORY ${folder} COMPILE_DEFINITIONS)
  add_library(${target}-objects OBJECT EXCLUDE_FROM_ALL ${sources})
  add_dependencies(${target}-objects rplOpcodeTable)
  # The linter is to read each file once.
  set_target_properties(${target}-objects PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  target_compile_definitions(${target}-objects PRIVATE ${definitions})
  target_include_directories(${target}-objects PRIVATE
    $<TARGET_PROPERTY:${target},INCLUDE_DIRECTORIES>)
  target_compile_options(${target}-objects PRIVATE
    -O0 -gline-tables-only ${RPL_SANITIZERS})
endfunction()

# rpl_sanitize(PROGRAM LIBRARY...) takes these libraries sanitized. Their
# objects come first, so the linker needs nothing from the ordinary archives.
function(rpl_sanitize program)
  set(copy ${program}-sanitized)
  add_executable(${copy} EXCLUDE_FROM_ALL)
  foreach(part ${program} ${ARGN})
    rpl_sanitize_sources(${part})
    target_sources(${copy} PRIVATE $<TARGET_OBJECTS:${part}-objects>)
  endforeach()
  get_target_property(libraries ${program} LINK_LIBRARIES)
  list(REMOVE_ITEM libraries rplNativeUnderTest) # Objects, not an archive
  target_link_libraries(${copy} PRIVATE ${libraries})
  target_link_options(${copy} PRIVATE ${RPL_SANITIZERS})
  set(folder ${PROJECT_BINARY_DIR}/bin-sanitized)
  set_target_properties(${copy} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${folder})
  # With OUTPUT_NAME, Ninja would take this copy for the target PROGRAM.
  add_custom_command(TARGET ${copy} POST_BUILD
    COMMAND ${CMAKE_COMMAND} -E create_symlink ${copy} ${folder}/${program})
  add_dependencies(sanitized ${copy})
endfunction()

rpl_sanitize(rplc rplFrontend rplSim rplSupport)
rpl_sanitize(pisa-sim rplSimTools rplSim rplImage rplSupport)
rpl_sanitize(pisa-mc rplImage rplSupport)
rpl_sanitize(arena-test rplNativeUnderTest rplSupport)
rpl_sanitize(collector-test rplNativeUnderTest rplSupport)
