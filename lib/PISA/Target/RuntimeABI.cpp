//===- RuntimeABI.cpp - What compiled code knows of the library -----------===//

#include "RuntimeABI.h"
#include "llvm/IR/IRBuilder.h"

using namespace rpl;

StringRef rpl::arithmeticRoutineFor(const Instruction &I) {
  if (!needsRoutine(I))
    return "";
  if (I.getOpcode() == Instruction::Mul)
    return "rpl_multiply";
  return classify(&I) == Op::LeadingZeros ? "rpl_leading_zeros" : "rpl_divide";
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
