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
  Emit/PISAAsmPrinter.cpp
  Emit/PISAFallThroughs.cpp
  Emit/PISAPairBranches.cpp
  Emit/PISAReport.cpp
  Emit/PISAVerifier.cpp
  Lower/ChooseConventions.cpp
  Lower/CleanUp.cpp
  Lower/ExpandDivision.cpp
  Lower/FloorDivision.cpp
  Lower/HeapInterface.cpp
  Lower/InlineRequests.cpp
  Lower/LinkArithmetic.cpp
  Lower/LinkHeap.cpp
  Lower/LinkRuntime.cpp
  Lower/LowerObjects.cpp
  Lower/OperandRange.cpp
  Lower/OrderFields.cpp
  Lower/PrepareFunctions.cpp
  Lower/UnrolledMultiply.cpp
  MCTargetDesc/PISAMCTargetDesc.cpp
  Opt/PISABorrowRegisters.cpp
  Opt/PISACancelPairs.cpp
  Opt/PISACommute.cpp
  Opt/PISADisplace.cpp
  Opt/PISAReduceStrength.cpp
  Opt/PISAShortenSwaps.cpp
  Opt/PISAThreadBranches.cpp
  PISATargetMachine.cpp
  RegAlloc/PISAParkValues.cpp
  RegAlloc/PISARegAllocNaive.cpp
  RegAlloc/PISASaveAcrossCalls.cpp
  RegAlloc/PISASeparateLives.cpp
  RegAlloc/PISATransfers.cpp
  RegAlloc/PISATwinRepair.cpp
  Select/BranchEmitter.cpp
  Select/Conditions.cpp
  Select/DeepExpressions.cpp
  Select/Emitter.cpp
  Select/Extent.cpp
  Select/Following.cpp
  Select/Interference.cpp
  Select/ItemTree.cpp
  Select/KnownValues.cpp
  Select/PISASelect.cpp
  Select/Placement.cpp
  Select/PlacementRemarks.cpp
  Select/Plan.cpp
  Select/PlanBuilder.cpp
  Select/PlanEditor.cpp
  Select/PlanPrinter.cpp
  Select/Pricing.cpp
  Select/Recipes.cpp
  Select/TermTable.cpp
  Target/PISACallingConv.cpp
  Target/PISAFrameLowering.cpp
  Target/PISALayout.cpp
  Target/PISAStackTests.cpp
  Target/PISASubtarget.cpp
  Target/RuntimeABI.cpp
  Target/SignedDigits.cpp)
target_include_directories(rplPISA PRIVATE .)
target_include_directories(rplPISA SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(rplPISA PUBLIC rplTransforms rplRuntimeSources)
