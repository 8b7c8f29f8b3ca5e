//===- SpellValue.h - A symbol in the words of the source --------*- C++
//-*-===//

#ifndef RPL_ANALYSIS_SPELLVALUE_H
#define RPL_ANALYSIS_SPELLVALUE_H

#include "PointState.h"

namespace rpl {

/// What the message of \p Check, where \p State stands, should show for
/// \p Number: "4", "n + 1", "9 or less" or "?".
std::string spellValue(const Symbol *Number, CallInst &Check,
                       PointState &State);

} // namespace rpl

#endif
