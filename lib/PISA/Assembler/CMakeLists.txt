# All that pisa-mc has and rplc does not. It needs none of the code generator.
set(tables)
rpl_tablegen(AsmMatcher -gen-asm-matcher)
rpl_tablegen(DisassemblerTables -gen-disassembler)
rpl_tablegen(MCCodeEmitter -gen-emitter)

add_library(rplAssembler STATIC ${tables}
  ../AsmParser/PISAAsmParser.cpp
  ../Disassembler/PISADisassembler.cpp
  ../MCTargetDesc/PISAAsmBackend.cpp
  ../MCTargetDesc/PISAMCCodeEmitter.cpp
  Assemble.cpp
  Disassemble.cpp
  MCSession.cpp
  PISAImageStreamer.cpp)
target_include_directories(rplAssembler PRIVATE ..)
target_include_directories(rplAssembler SYSTEM PRIVATE
                           ${CMAKE_CURRENT_BINARY_DIR} ${CMAKE_CURRENT_BINARY_DIR}/..)
llvm_map_components_to_libnames(llvm_libraries mcdisassembler mcparser)
target_link_libraries(rplAssembler PUBLIC rplPISADesc rplImage ${llvm_libraries})
target_link_options(rplAssembler INTERFACE LINKER:--as-needed,--gc-sections)
