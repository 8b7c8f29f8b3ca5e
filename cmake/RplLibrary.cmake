# rpl_add_llvm_library(NAME SOURCE...) adds a static C++ library built against
# LLVM's headers. Parsing those dominates the build, so all such libraries share
# one precompiled header.

function(rpl_add_llvm_library name)
  add_library(${name} STATIC ${ARGN})
  # Clang 19 blames the caller of std::stable_sort for how libstdc++ 12 does it.
  target_compile_options(${name} PRIVATE -Wno-deprecated-declarations)
  if(name STREQUAL rplIR)
    target_precompile_headers(${name} PRIVATE
      <llvm/CodeGen/MachineFunctionPass.h> <llvm/CodeGen/MachineInstrBuilder.h>
      <llvm/CodeGen/TargetInstrInfo.h> <llvm/CodeGen/TargetLowering.h>
      <llvm/IR/DebugInfoMetadata.h> <llvm/IR/IRBuilder.h> <llvm/IR/Module.h>
      <llvm/IR/PassManager.h> <llvm/IR/PatternMatch.h>
      <llvm/Target/TargetMachine.h>)
  else()
    target_precompile_headers(${name} REUSE_FROM rplIR)
  endif()
endfunction()
