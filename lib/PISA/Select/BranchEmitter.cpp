//===- BranchEmitter.cpp - Conditions as nets of branches -----------------===//

#include "BranchEmitter.h"

using namespace rpl;
using namespace llvm::PISA;

MachineInstrBuilder BranchEmitter::addTest(unsigned Opcode,
                                           const Condition &Atom) {
  return Code.add(Opcode)
      .addImm(Atom.Branch)
      .addReg(Atom.A->Reg)
      .addReg(Atom.B->Reg);
}

MachineBasicBlock *BranchEmitter::newBlock() {
  MF.push_back(MF.CreateMachineBasicBlock());
  return &MF.back();
}

// A block moves to the end as it is filled, so blocks are in source order.
void BranchEmitter::enter(MachineBasicBlock *Next) {
  if (Next != &MF.back() && Next != &MF.front())
    Next->moveAfter(&MF.back());
  Code = PISAInserter(*Next, Next->end(), Code.Location);
}

void BranchEmitter::jump(MachineBasicBlock *From, MachineBasicBlock *To) {
  PISAInserter(*From, From->end(), Code.Location).add(JUMP).addMBB(To);
  From->addSuccessor(To, BranchProbability::getOne());
}

// Returns one block for true and one for false. `a && b` has two ways to be
// false, and a join needs an assertion that tells its two ways apart. That is
// `a` again:
//
//     SPLIT a -- true --> SPLIT b -- true --------------> true
//        |                   | false
//        +------ false --> JOIN a ----------------------> false
BranchEmitter::BlockPair BranchEmitter::split(const Condition &C,
                                              BranchProbability IfTrue) {
  if (C.Kind == Condition::Atom) {
    BlockPair Arms{newBlock(), newBlock()};
    addTest(SPLIT, C).addMBB(Arms.first).addMBB(Arms.second);
    Code.Block->addSuccessor(Arms.first, IfTrue);
    Code.Block->addSuccessor(Arms.second, IfTrue.getCompl());
    return Arms;
  }
  bool Both = C.Kind == Condition::Both;
  auto [FirstTrue, FirstFalse] = split(*C.First, IfTrue);
  enter(Both ? FirstTrue : FirstFalse);
  auto [SecondTrue, SecondFalse] = split(*C.Second, IfTrue);
  join(*C.First,
       Both ? BlockPair(SecondFalse, FirstFalse)
            : BlockPair(FirstTrue, SecondTrue),
       false);
  return Both ? BlockPair(SecondTrue, Code.Block)
              : BlockPair(Code.Block, SecondFalse);
}

// The mirror image of split. It leaves us in the joined block.
void BranchEmitter::join(const Condition &C, BlockPair From, bool HeadsLoop) {
  if (C.Kind == Condition::Atom) {
    enter(newBlock());
    jump(From.first, Code.Block);
    jump(From.second, Code.Block);
    addTest(JOIN, C).addMBB(From.first).addMBB(From.second).addImm(HeadsLoop);
    return;
  }
  bool Both = C.Kind == Condition::Both;
  enter(Both ? From.second : From.first);
  auto [FirstTrue, FirstFalse] = split(*C.First, {1, 2});
  join(*C.Second,
       Both ? BlockPair(From.first, FirstTrue)
            : BlockPair(FirstFalse, From.second),
       HeadsLoop);
  join(*C.First,
       Both ? BlockPair(Code.Block, FirstFalse)
            : BlockPair(FirstTrue, Code.Block),
       HeadsLoop);
}
