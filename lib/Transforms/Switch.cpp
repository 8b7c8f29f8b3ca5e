//===- Switch.cpp - Turning one optimization off --------------------------===//

#include "rpl/Transforms/Switch.h"
#include "llvm/Support/CommandLine.h"

using namespace rpl;

static cl::list<std::string>
    Disabled("rpl-disable", cl::CommaSeparated, cl::value_desc("names"),
             cl::desc("Turn off these optimizations of rplc"));

static std::vector<StringRef> &switchNames() {
  static std::vector<StringRef> Names;
  return Names;
}

Switch::Switch(StringRef Name) : Name(Name) {
  // The parts of one optimization may each define its switch.
  if (!is_contained(switchNames(), Name))
    switchNames().insert(lower_bound(switchNames(), Name), Name);
}

bool Switch::isOn() const { return !is_contained(Disabled, Name); }
ArrayRef<StringRef> Switch::names() { return switchNames(); }
ArrayRef<std::string> Switch::turnedOff() { return Disabled; }
