//===- Report.h - What --report measures ------------------------*- C++ -*-===//
// See docs/register-pressure.md.
//===----------------------------------------------------------------------===//

#ifndef RPL_PISA_REPORT_H
#define RPL_PISA_REPORT_H

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace llvm {
class Pass;
} // namespace llvm

namespace rpl {

struct Report {
  struct Routine {
    std::string Name;
    unsigned PeakLive = 0, Registers = 0, Spills = 0, Words = 0;
  };
  /// The most values live in the code of each line.
  using Pressure = std::map<unsigned, unsigned>;

  struct CheckCounts {
    unsigned Proved, Left;
  };

  std::optional<CheckCounts> Checks;       ///< Under --checks.
  std::vector<Routine> Routines;           ///< In the order of the code.
  std::map<std::string, Pressure> Sources; ///< The user's files, by path.
};

/// With this pass ahead of them, the target's passes fill in \p Figures.
llvm::Pass *createReportCollector(Report &Figures);

} // namespace rpl

#endif
