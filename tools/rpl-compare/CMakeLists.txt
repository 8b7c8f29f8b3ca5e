# Debian's matplotlib serves Debian's Python, so prefer that one.
find_program(RPL_PYTHON python3 HINTS /usr/bin REQUIRED)
set(packages_dir share/rplc/python)
configure_file(rpl-compare.in ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/rpl-compare @ONLY)
install(PROGRAMS ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/rpl-compare DESTINATION bin)

# The build tree has the layout of an installed one, by links to the sources.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/${packages_dir})
foreach(package tools/rpl-compare/rplcompare utils/rpltools)
  get_filename_component(name ${package} NAME)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${package}
       ${PROJECT_BINARY_DIR}/${packages_dir}/${name} SYMBOLIC)
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/${package} DESTINATION ${packages_dir}
          PATTERN __pycache__ EXCLUDE)
endforeach()
