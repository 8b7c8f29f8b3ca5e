//===- Signatures.cpp - Give a routine other parameters -------------------===//

#include "Signatures.h"
#include "rpl/IR/Builder.h"

using namespace rpl;

Function *rpl::changeParameters(Function &F, ArrayRef<Argument *> Kept,
                                unsigned Added) {
  Module &M = *F.getParent();
  Function *Changed = createRoutine(M, "", Kept.size() + Added);
  M.getFunctionList().splice(F.getIterator(), M.getFunctionList(),
                             Changed->getIterator());
  Changed->takeName(&F);
  Changed->copyMetadata(&F, 0);
  F.clearMetadata();
  Changed->splice(Changed->end(), &F);

  AttributeList Attributes = F.getAttributes();
  SmallVector<AttributeSet> OfParameters;
  for (auto [From, To] : zip(Kept, Changed->args())) {
    OfParameters.push_back(Attributes.getParamAttrs(From->getArgNo()));
    To.takeName(From);
    From->replaceAllUsesWith(&To);
  }
  Changed->setAttributes(AttributeList::get(
      M.getContext(), Attributes.getFnAttrs(), {}, OfParameters));
  return Changed;
}
