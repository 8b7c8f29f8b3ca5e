//===- PISAMachineFunctionInfo.h - What passes tell each other --*- C++ -*-===//

#ifndef RPL_PISA_TARGET_PISAMACHINEFUNCTIONINFO_H
#define RPL_PISA_TARGET_PISAMACHINEFUNCTIONINFO_H

#include "PISA.h"
#include "llvm/CodeGen/TargetInstrInfo.h"

namespace llvm {

/// An annotation of docs/pal-format.md. NOTE and CHECK refer to it by number.
struct PISANote {
  enum KindType { Zero, Join, Trap, Variable, EndVariable } Kind;
  StringRef Text = "";
  // Of a variable:
  StringRef Type = "";
  int Slot = 0;
  bool HoldsAddress = false;
};

struct PISAMachineFunctionInfo : MachineFunctionInfo {
  PISAMachineFunctionInfo(const Function &, const TargetSubtargetInfo *) {}

  static PISAMachineFunctionInfo &of(MachineFunction &MF) {
    return *MF.getInfo<PISAMachineFunctionInfo>();
  }
  unsigned addNote(const PISANote &Note) {
    Notes.push_back(Note);
    return Notes.size() - 1;
  }

  Register ReturnOffset; ///< The operand of SWAPBR; none in the entry.
  /// The most arguments on the stack, if anything uses the words above the
  /// frame.
  std::optional<int64_t> OutgoingWords;
  std::vector<PISANote> Notes;
};

/// Inserts instructions at one point.
struct PISAInserter {
  explicit PISAInserter(MachineInstr &Before)
      : PISAInserter(*Before.getParent(), Before, Before.getDebugLoc()) {}
  PISAInserter(MachineBasicBlock &Block, MachineBasicBlock::iterator Point,
               DebugLoc Location)
      : Block(&Block), Point(Point), Location(std::move(Location)) {}

  MachineInstrBuilder add(unsigned Opcode) const {
    return BuildMI(
        *Block, Point, Location,
        Block->getParent()->getSubtarget().getInstrInfo()->get(Opcode));
  }
  /// The further operands of the update are the caller's to add.
  MachineInstrBuilder update(unsigned Opcode, Register Target) const {
    return add(Opcode).addDef(Target).addReg(Target);
  }
  void addImmediate(Register Target, int64_t Amount) const {
    if (Amount)
      update(PISA::ADDI, Target).addImm(static_cast<int32_t>(Amount));
  }
  MachineInstrBuilder note(const PISANote &Note) const {
    return add(PISA::NOTE)
        .addImm(PISAMachineFunctionInfo::of(*Block->getParent()).addNote(Note));
  }

  MachineBasicBlock *Block;
  MachineBasicBlock::iterator Point;
  DebugLoc Location;
};

/// The operands that SPLIT, JOIN and CHECK have in common, and then those of
/// the first two.
namespace PISAOperand {
enum { Branch, Left, Right, IfTrue, IfFalse, HeadsLoop };
} // namespace PISAOperand

} // namespace llvm

#endif
