//===- Diagnostics.cpp - Shows what LLVM and the passes report ------------===//

#include "Diagnostics.h"
#include "rpl/IR/Messages.h"
#include "llvm/IR/DiagnosticInfo.h"
#include "llvm/IR/DiagnosticPrinter.h"

using namespace llvm;
using namespace rpl;

bool rpl_is_remark_pattern(const char *Pattern) {
  return Regex(Pattern).isValid();
}

DiagnosticWriter::DiagnosticWriter(const RplOptions &Options) {
  if (Options.passed_remarks)
    Passed.emplace(Options.passed_remarks);
  if (Options.missed_remarks)
    Missed.emplace(Options.missed_remarks);
  if (Options.analysis_remarks)
    Analysis.emplace(Options.analysis_remarks);
}

// The base class answers for -mllvm -pass-remarks and its like.
bool DiagnosticWriter::isPassedOptRemarkEnabled(StringRef Name) const {
  return (Passed && Passed->match(Name)) ||
         DiagnosticHandler::isPassedOptRemarkEnabled(Name);
}

bool DiagnosticWriter::isMissedOptRemarkEnabled(StringRef Name) const {
  return (Missed && Missed->match(Name)) ||
         DiagnosticHandler::isMissedOptRemarkEnabled(Name);
}

bool DiagnosticWriter::isAnalysisRemarkEnabled(StringRef Name) const {
  return (Analysis && Analysis->match(Name)) ||
         DiagnosticHandler::isAnalysisRemarkEnabled(Name);
}

bool DiagnosticWriter::isAnyRemarkEnabled() const {
  return Passed || Missed || Analysis ||
         DiagnosticHandler::isAnyRemarkEnabled();
}

/// Empty for a remark that nobody asked for, or about the run-time library.
static std::string
describeRemark(const DiagnosticInfoOptimizationBase &Remark) {
  if (!Remark.isEnabled() || !Remark.isLocationAvailable() ||
      Remark.getLocation().getRelativePath().starts_with("<runtime>"))
    return "";
  StringRef Option = Remark.isPassed()   ? "-Rpass="
                     : Remark.isMissed() ? "-Rpass-missed="
                                         : "-Rpass-analysis=";
  return (Remark.getLocationStr() + ": remark: " + Remark.getMsg() + " [" +
          Option + Remark.getPassName() + "]")
      .str();
}

bool DiagnosticWriter::handleDiagnostics(const DiagnosticInfo &Info) {
  if (auto *Remark = dyn_cast<DiagnosticInfoOptimizationBase>(&Info)) {
    if (std::string Text = describeRemark(*Remark);
        !Text.empty() && Shown.insert(Text).second)
      messages() << Text << '\n';
  } else if (Info.getSeverity() == DS_Error) {
    HasErrors = true;
    DiagnosticPrinterRawOStream Printer(messages());
    Info.print(Printer << "rplc: error: ");
    messages() << '\n';
  }
  return true;
}
