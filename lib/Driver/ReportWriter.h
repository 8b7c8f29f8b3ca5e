//===- ReportWriter.h - The text of --report --------------------*- C++ -*-===//

#ifndef RPL_DRIVER_REPORTWRITER_H
#define RPL_DRIVER_REPORTWRITER_H

#include "rpl/PISA/Report.h"

namespace llvm {
class Module;
} // namespace llvm

namespace rpl {

/// Takes the counts of checks from a module that has been compiled.
void addCheckCounts(Report &Figures, const llvm::Module &M);
std::string asJSON(const Report &Figures);
/// A table of the routines, then each source file with its pressure.
std::string asTable(const Report &Figures);

} // namespace rpl

#endif
