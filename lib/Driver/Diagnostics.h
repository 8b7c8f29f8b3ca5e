//===- Diagnostics.h - Shows what LLVM and the passes report ----*- C++ -*-===//

#ifndef RPL_DRIVER_DIAGNOSTICS_H
#define RPL_DRIVER_DIAGNOSTICS_H

#include "rpl/Backend.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/IR/DiagnosticHandler.h"
#include "llvm/Support/Regex.h"

namespace rpl {

/// Writes errors, and the remarks that -Rpass and its like ask for.
class DiagnosticWriter : public llvm::DiagnosticHandler {
public:
  explicit DiagnosticWriter(const RplOptions &Options);

  bool handleDiagnostics(const llvm::DiagnosticInfo &Info) override;
  bool isPassedOptRemarkEnabled(llvm::StringRef Name) const override;
  bool isMissedOptRemarkEnabled(llvm::StringRef Name) const override;
  bool isAnalysisRemarkEnabled(llvm::StringRef Name) const override;
  bool isAnyRemarkEnabled() const override;

private:
  std::optional<llvm::Regex> Passed, Missed, Analysis;
  /// A pass may run several times, and see several copies of one line.
  llvm::StringSet<> Shown;
};

} // namespace rpl

#endif
