rpl_tablegen(AsmWriter -gen-asm-writer)
rpl_tablegen(CallingConv -gen-callingconv)
rpl_tablegen(InstrInfo -gen-instr-info)
rpl_tablegen(RegisterInfo -gen-register-info)
rpl_tablegen(SearchableTables -gen-searchable-tables)
rpl_tablegen(SubtargetInfo -gen-subtarget)

# What the compiler and the assembler share.
add_library(rplPISADesc STATIC ${tables} MCTargetDesc/PISAMCTargetDesc.cpp)
target_include_directories(rplPISADesc SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
add_subdirectory(Assembler)

rpl_add_llvm_library(rplPISA
  Emit/PISAAsmPrinter.cpp
  Emit/PISAErasedIndexes.cpp
  Emit/PISAFallThroughs.cpp
  Emit/PISAPairBranches.cpp
  Emit/PISAReport.cpp
  Emit/PISAStoppedPipeline.cpp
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
  Narrow/PISABuildConstants.cpp
  Narrow/PISACheckSize.cpp
  Narrow/PISANarrowImmediates.cpp
  Narrow/PISARelaxBranches.cpp
  Narrow/PISAWideConstants.cpp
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
  Target/PISAMIRInfo.cpp
  Target/PISAStackTests.cpp
  Target/PISASubtarget.cpp
  Target/RuntimeABI.cpp
  Target/SignedDigits.cpp)
target_include_directories(rplPISA PRIVATE .)
target_include_directories(rplPISA SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(rplPISA PUBLIC rplPISADesc rplTransforms rplRuntimeSources)
