//===- PISACheckSize.cpp - Whether the code fits its memory map -----------===//
//
// With Frank's fields the heap's table lies at an address of 16 bits, so the
// code must end below it. The address is folded into the heap's code long
// before the size is known. Like a linker, this pass can therefore only say
// that the small code model was too small. rplc then starts again with the
// large one.
//
//===----------------------------------------------------------------------===//

#include "Target/PISA.h"
#include "Target/PISALayout.h"
#include "Target/PISASubtarget.h"
#include "rpl/PISA/CodeSize.h"

using namespace rpl;

namespace {
struct OverflowListener : ImmutablePass {
  static char ID;
  explicit OverflowListener(bool *Overflowed = nullptr)
      : ImmutablePass(ID), Overflowed(Overflowed) {}

  bool *Overflowed;
};

struct PISACheckSize : PISA::BlockLocalPass {
  static char ID;
  PISACheckSize() : BlockLocalPass(ID) {}
  bool runOnMachineFunction(MachineFunction &MF) override;

  /// How many more words fit; negative once that has been reported.
  std::optional<int64_t> Room;
};
} // namespace

char OverflowListener::ID = 0;

Pass *rpl::createOverflowListener(bool &Overflowed) {
  static const RegisterPass<OverflowListener> Registration(
      "pisa-overflow-listener", "PISA overflow listener");
  return new OverflowListener(&Overflowed);
}

DEFINE_PISA_PASS(CheckSize, "pisa-check-size", "PISA check the program's size")

bool PISACheckSize::runOnMachineFunction(MachineFunction &MF) {
  if (!MF.getSubtarget<PISASubtarget>().hasNarrowFields() ||
      Room.value_or(0) < 0)
    return false;
  const Module &M = *MF.getFunction().getParent();
  MemoryMap Map(M);
  if (!Room) {
    ClassTable Classes(M);
    Room = Map.programLimit(M) - MemoryMap::MainObject -
           Classes[Classes.mainClass()].fieldCount();
  }
  *Room -= count_if(MF.front(), [](const MachineInstr &MI) {
    return MI.getOpcode() != PISA::NOTE;
  });
  if (*Room >= 0)
    return false;

  auto *Listener = getAnalysisIfAvailable<OverflowListener>();
  if (Map.IsTableNear && Listener)
    *Listener->Overflowed = true;
  else
    M.getContext().emitError(
        "the program has more than " + Twine(Map.programLimit(M)) + " words, " +
        (Map.IsTableNear ? "so it needs -code-model=large"
                         : "which is further than a call reaches"));
  return false;
}
