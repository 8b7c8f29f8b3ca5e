# Embeds every ROOPL++ source of this folder, for rpl_runtime_source.
file(GLOB sources CONFIGURE_DEPENDS *.rplpp)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${sources})

set(RPL_RUNTIME_SOURCES "")
foreach(source ${sources})
  get_filename_component(name ${source} NAME_WE)
  file(READ ${source} bytes HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
  string(APPEND RPL_RUNTIME_SOURCES "    {\"${name}\", \"${bytes}\"},\n")
endforeach()
configure_file(Sources.c.in Sources.c @ONLY)
add_library(rplRuntimeSources STATIC ${CMAKE_CURRENT_BINARY_DIR}/Sources.c)

if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/native/CMakeLists.txt)
  add_subdirectory(native)
endif()
