//===- Printers.h - Show what each analysis has found -----------*- C++ -*-===//
//
//     opt -load-pass-plugin RPL.so -passes='print<rpl-ranges>' -disable-output
//
// Each prints a line for each statement that it has something to say of, headed
// by the statement's line in the source.
//
//===----------------------------------------------------------------------===//

#ifndef RPL_ANALYSIS_PRINTERS_H
#define RPL_ANALYSIS_PRINTERS_H

#include "rpl/IR/Ops.h"
#include "llvm/IR/PassManager.h"

namespace rpl {

struct AnalysisPrinterPass : PassInfoMixin<AnalysisPrinterPass> {
  /// For points-to, effects, versions, ranges, induction or cost.
  static std::optional<AnalysisPrinterPass> named(StringRef Name);

  PreservedAnalyses run(Module &M, ModuleAnalysisManager &Analyses) const;
  static bool isRequired() { return true; }

  StringRef Name;
};

} // namespace rpl

#endif
