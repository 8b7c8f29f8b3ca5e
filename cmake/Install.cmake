# What `cmake --install` copies, and the Debian package. Programs find their
# files relative to bin/, so the folders are fixed and the tree can be moved.
install(TARGETS rplc pisa-sim pisa-mc DESTINATION bin)
install(TARGETS RPL rplNativeRuntime DESTINATION lib/rplc)
include(cmake/InstallForPlugins.cmake)
install(DIRECTORY examples benchmarks editors DESTINATION share/rplc)
install(DIRECTORY lib/Runtime/ DESTINATION share/rplc/runtime
        FILES_MATCHING PATTERN *.rplpp PATTERN native EXCLUDE)
install(DIRECTORY docs DESTINATION share/doc/rplc)
install(FILES README.md DESTINATION share/doc/rplc OPTIONAL)
install(FILES LICENSE DESTINATION share/doc/rplc RENAME copyright)
install(CODE "set(RPL_SOURCE_DIR [[${PROJECT_SOURCE_DIR}]])")
install(SCRIPT cmake/InstallLinkedFiles.cmake)
# The programs hold code of these libraries, whose notices must go with it.
foreach(package llvm-19-dev libstdc++6 libedit-dev libncurses-dev
                libbsd-dev libmd-dev)
  file(REAL_PATH /usr/share/doc/${package}/copyright notice)
  string(REGEX REPLACE "-dev$" "" library ${package})
  install(FILES ${notice} DESTINATION share/doc/rplc/licenses RENAME ${library} OPTIONAL)
endforeach()

# A man page is made from the program's --help, so the two cannot differ.
function(rpl_add_man_page program summary)
  set(page ${PROJECT_BINARY_DIR}/share/man/man1/${program}.1)
  set(executable ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/${program})
  set(ending ${PROJECT_SOURCE_DIR}/cmake/see-also.h2m)
  add_custom_command(OUTPUT ${page} VERBATIM
    COMMAND ${RPL_HELP2MAN} --no-info --name=${summary} --include=${ending}
            --output=${page} ${executable}
    DEPENDS ${executable} ${ending} ${ARGN})
  add_custom_target(${program}-man-page ALL DEPENDS ${page})
  install(FILES ${page} DESTINATION share/man/man1)
endfunction()

find_program(RPL_HELP2MAN help2man)
if(RPL_HELP2MAN)
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/man/man1)
  rpl_add_man_page(rplc "compile ROOPL++ to PISA or to native code" rplc)
  rpl_add_man_page(pisa-sim "run and debug PISA in both directions" pisa-sim)
  rpl_add_man_page(pisa-mc "assemble and disassemble PISA" pisa-mc)
  rpl_add_man_page(rpl-compare "compare register allocators and heaps"
                   tools/rpl-compare/rplcompare/cli.py)
else()
  message(WARNING "help2man is missing, so there will be no man pages")
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The rplc developers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY
    "optimizing compiler for the reversible language ROOPL++")
set(CPACK_PACKAGE_DESCRIPTION
"rplc compiles ROOPL and ROOPL++ to PISA or to native code. pisa-sim runs and
debugs PISA in both directions, and rpl-compare measures programs under each
register allocator and heap layout.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# --target=native runs clang, and only work on passes needs the rest of LLVM.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "clang-19, libc6-dev, python3 (>= 3.10)")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "graphviz, python3-matplotlib")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "llvm-19, llvm-19-dev, llvm-19-tools, cmake")
include(CPack)
