//===- Timing.cpp - The tables of -ftime-report ---------------------------===//

#include "rpl/Backend.h"
#include "llvm/ADT/Statistic.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/Pass.h"
#include "llvm/Support/ManagedStatic.h"
#include "llvm/Support/Timer.h"
#include "llvm/Support/raw_ostream.h"

using namespace llvm;

namespace {
struct PhaseTimers {
  void stop() {
    if (Running)
      Running->stopTimer();
    Running = nullptr;
  }

  TimerGroup Group{"rplc", "Phases of rplc"};
  StringMap<Timer> ByName;
  Timer *Running = nullptr;
};
} // namespace

static ManagedStatic<PhaseTimers> Phases;

void rpl_start_timing() { TimePassesIsEnabled = true; }

void rpl_enter_phase(const char *Name) {
  if (!TimePassesIsEnabled)
    return;
  Phases->stop();
  Phases->Running = &Phases->ByName.try_emplace(Name, Name, Name, Phases->Group)
                         .first->second;
  Phases->Running->startTimer();
}

void rpl_report_times() {
  if (!TimePassesIsEnabled)
    return;
  Phases->stop();
  TimerGroup::printAll(*CreateInfoOutputFile());
  TimerGroup::clearAll();
}
