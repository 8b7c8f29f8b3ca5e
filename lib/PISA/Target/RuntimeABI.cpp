//===- RuntimeABI.cpp - What compiled code knows of the library -----------===//

#include "RuntimeABI.h"
#include "llvm/IR/IRBuilder.h"

using namespace rpl;

constexpr StringLiteral ArithmeticMetadata = "pisa.arithmetic";

void ArithmeticCall::attachTo(Instruction &I) const {
  IRBuilder<> B(I.getContext());
  I.setMetadata(ArithmeticMetadata,
                MDNode::get(B.getContext(),
                            {ConstantAsMetadata::get(Routine),
                             ConstantAsMetadata::get(B.getInt1(IsPartial)),
                             ConstantAsMetadata::get(B.getInt1(IsInvariant))}));
}

std::optional<ArithmeticCall> ArithmeticCall::of(const Instruction &I) {
  if (!needsRoutine(I))
    return std::nullopt;
  const MDNode *Node = I.getMetadata(ArithmeticMetadata);
  assert(Node && "arithmetic was made or copied after LinkArithmetic");
  auto Flag = [&](unsigned N) {
    return mdconst::extract<ConstantInt>(Node->getOperand(N))->isOne();
  };
  return ArithmeticCall{mdconst::extract<Function>(Node->getOperand(0)),
                        Flag(1), Flag(2)};
}

constexpr StringLiteral RequestMetadata = "pisa.request";

void BlockRequest::attachTo(Function &Routine) const {
  IRBuilder<> B(Routine.getContext());
  auto Number = [&](int N) { return ConstantAsMetadata::get(B.getInt32(N)); };
  Routine.setMetadata(
      RequestMetadata,
      MDNode::get(B.getContext(),
                  {Number(Class), Number(HeaderWords), Number(Words)}));
}

std::optional<BlockRequest> BlockRequest::of(const Function &Routine) {
  const MDNode *Node = Routine.getMetadata(RequestMetadata);
  if (!Node || !Routine.isDeclaration() || !Routine.hasFnAttribute(RuntimeAttr))
    return std::nullopt;
  auto Number = [&](unsigned I) {
    return mdconst::extract<ConstantInt>(Node->getOperand(I))->getSExtValue();
  };
  return BlockRequest{int(Number(0)), unsigned(Number(1)), unsigned(Number(2))};
}

StringRef rpl::heapName(const Module &M) {
  return getTextFlag(M, "rpl.heap", "buddy");
}
