//===- Switch.h - Turning one optimization off ------------------*- C++ -*-===//

#ifndef RPL_TRANSFORMS_SWITCH_H
#define RPL_TRANSFORMS_SWITCH_H

#include "rpl/IR/Ops.h"

namespace rpl {

/// An optimization that -rpl-disable=NAME turns off. Define it statically.
class Switch {
public:
  explicit Switch(StringRef Name);
  bool isOn() const;
  static ArrayRef<StringRef> names();
  static ArrayRef<std::string> turnedOff();

private:
  StringRef Name;
};

} // namespace rpl

#endif
