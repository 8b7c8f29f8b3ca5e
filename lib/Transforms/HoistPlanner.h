//===- HoistPlanner.h - Which checks a loop can test ahead -------*- C++
//-*-===//

#ifndef RPL_TRANSFORMS_HOISTPLANNER_H
#define RPL_TRANSFORMS_HOISTPLANNER_H

#include "Precondition.h"
#include "rpl/Analysis/CostModel.h"

namespace rpl {

/// What is left of a check where its loop's precondition holds.
enum class Remnant { Nothing, NotNegative, NotLength };

struct HoistPlan {
  Precondition Test;
  SmallVector<std::pair<const CallInst *, Remnant>> Checks;
  float Saved = 0; ///< Steps, in a whole run.

  /// Whether the test and a second copy of \p Loop cost less than that.
  bool pays(const Node &Loop, const Frequencies &Often) const;
};
/// By the start of the loop.
using HoistPlans = DenseMap<const CallInst *, HoistPlan>;

/// Gives each check to the outermost loop that can test it ahead. \p Declined
/// is told of each loop whose plan does not pay.
HoistPlans planHoisting(ArrayRef<Node> Body, Effects &E,
                        const Frequencies &Often, const ClassTable &Classes,
                        function_ref<void(const Node &)> Declined);

} // namespace rpl

#endif
