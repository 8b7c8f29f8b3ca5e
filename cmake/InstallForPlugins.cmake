# What it takes to build, load and test a plugin outside this tree. See
# docs/plugins.md.
install(TARGETS rplc-shared DESTINATION libexec)
install(DIRECTORY include/rpl DESTINATION include)

# A machine pass also needs the target's own headers, which include each other
# by their paths within lib/PISA, and the tables that TableGen has made.
install(DIRECTORY lib/PISA/MCTargetDesc lib/PISA/Target DESTINATION include/rpl/PISA
        FILES_MATCHING PATTERN *.h)
foreach(table InstrInfo RegisterInfo SubtargetInfo)
  install(FILES ${PROJECT_BINARY_DIR}/lib/PISA/PISAGen${table}.inc
          DESTINATION include/rpl/PISA)
endforeach()

include(CMakePackageConfigHelpers)
set(package ${PROJECT_BINARY_DIR}/package)
configure_file(cmake/rplcConfig.cmake.in ${package}/rplcConfig.cmake @ONLY)
# The C++ interfaces are not stable, so a plugin is for one minor version.
write_basic_package_version_file(${package}/rplcConfigVersion.cmake
                                 COMPATIBILITY SameMinorVersion)
install(DIRECTORY ${package}/ DESTINATION lib/cmake/rplc)
install(FILES cmake/plugin.lit.cfg.py DESTINATION share/rplc/lit RENAME lit.cfg.py)
