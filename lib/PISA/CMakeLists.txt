# rpl_tablegen(OUTPUT ACTION) generates PISAGen<OUTPUT>.inc from PISA.td.
function(rpl_tablegen output action)
  set(file PISAGen${output}.inc)
  add_custom_command(OUTPUT ${file}
    COMMAND ${LLVM_TOOLS_BINARY_DIR}/llvm-tblgen ${action}
            -I ${CMAKE_CURRENT_SOURCE_DIR} -I ${LLVM_INCLUDE_DIRS}
            ${CMAKE_CURRENT_SOURCE_DIR}/PISA.td -o ${file}
    DEPENDS PISA.td PISACallingConv.td PISAInstrFormats.td PISAInstrInfo.td
            PISARegisterInfo.td)
  set(tables ${tables} ${file} PARENT_SCOPE)
endfunction()

rpl_tablegen(AsmWriter -gen-asm-writer)
rpl_tablegen(CallingConv -gen-callingconv)
rpl_tablegen(InstrInfo -gen-instr-info)
rpl_tablegen(RegisterInfo -gen-register-info)
rpl_tablegen(SearchableTables -gen-searchable-tables)
rpl_tablegen(SubtargetInfo -gen-subtarget)

rpl_add_llvm_library(rplPISA ${tables}
  Lower/Evaluate.cpp
  Lower/ExpandDivision.cpp
  Lower/HeapInterface.cpp
  Lower/LinkHeap.cpp
  Lower/LinkRuntime.cpp
  Lower/LowerObjects.cpp
  Lower/OrderFields.cpp
  Lower/PISAPrepare.cpp
  Lower/RecursionToLoop.cpp
  Lower/ReuseBlocks.cpp
  Lower/UnrollLoops.cpp
  MCTargetDesc/PISAMCTargetDesc.cpp
  Select/BranchEmitter.cpp
  Select/Conditions.cpp
  Select/Emitter.cpp
  Select/ItemTree.cpp
  Select/PISASelect.cpp
  Select/Placement.cpp
  Select/Plan.cpp
  Select/PlanBuilder.cpp
  Select/Pricing.cpp
  Select/Recipes.cpp
  Select/TermTable.cpp
  PISAAsmPrinter.cpp
  PISABorrowRegisters.cpp
  PISACallingConv.cpp
  PISACancelPairs.cpp
  PISACommute.cpp
  PISADisplace.cpp
  PISAFrameLowering.cpp
  PISALayout.cpp
  PISAPairBranches.cpp
  PISAParkValues.cpp
  PISAReduceStrength.cpp
  PISARegAllocNaive.cpp
  PISAReport.cpp
  PISASeparateLives.cpp
  PISASubtarget.cpp
  PISATargetMachine.cpp
  PISAThreadBranches.cpp
  PISATransfers.cpp
  PISATwinRepair.cpp
  PISAVerifier.cpp)
target_include_directories(rplPISA PRIVATE .)
target_include_directories(rplPISA SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(rplPISA PUBLIC rplReversible rplFrontend)
