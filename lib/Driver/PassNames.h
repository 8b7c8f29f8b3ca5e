//===- PassNames.h - What LLVM's options call our passes --------*- C++ -*-===//

#ifndef RPL_DRIVER_PASSNAMES_H
#define RPL_DRIVER_PASSNAMES_H

#include "rpl/PISA/Passes.h"

namespace rpl {

/// What follows "rpl-" in the name of a pass.
template <class Pass> inline constexpr StringLiteral ShortName = Pass::Name;
template <>
inline constexpr StringLiteral ShortName<LinkHeapPass> = "link-heap";
template <>
inline constexpr StringLiteral ShortName<LinkArithmeticPass> =
    "link-arithmetic";

/// LLVM heads its dumps and timers with the name of a pass's class. This makes
/// it use the name that -passes and -print-after take, such as rpl-inline.
template <class Pass> struct Named : Pass {
  static StringRef name() {
    static const std::string Full = ("rpl-" + ShortName<Pass>).str();
    return Full;
  }
  static bool isRequired() { return true; }
};

/// Lets -print-after and -print-pipeline-passes know our passes by name.
void registerPassNames(PassInstrumentationCallbacks &Callbacks);

} // namespace rpl

#endif
