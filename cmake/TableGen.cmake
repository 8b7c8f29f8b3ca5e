# rpl_tablegen(OUTPUT ACTION [ROOT]) generates PISAGen<OUTPUT>.inc from a file of
# lib/PISA, by default PISA.td, and appends it to the list `tables`.
function(rpl_tablegen output action)
  set(folder ${PROJECT_SOURCE_DIR}/lib/PISA)
  set(file ${CMAKE_CURRENT_BINARY_DIR}/PISAGen${output}.inc)
  set(sources ${ARGN} PISA.td PISACallingConv.td PISAInstrFormats.td
              PISAInstrInfo.td PISARegisterInfo.td)
  list(TRANSFORM sources PREPEND ${folder}/)
  list(GET sources 0 root)
  add_custom_command(OUTPUT ${file}
    COMMAND ${LLVM_TOOLS_BINARY_DIR}/llvm-tblgen ${action} --write-if-changed
            -I ${folder} -I ${LLVM_INCLUDE_DIRS} ${root} -o ${file}
    DEPENDS ${sources})
  set(tables ${tables} ${file} PARENT_SCOPE)
endfunction()
