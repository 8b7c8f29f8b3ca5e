//===- OrderFields.cpp - Put each class's hottest field first -------------===//
//
// EXCH has no offset, so only the field at offset 0 is reached without walking
// the reference there and back. No program can observe where a field lies,
// except that the main object's are printed in order; its classes are left
// alone.
//
//===----------------------------------------------------------------------===//

#include "rpl/Analysis/CostModel.h"
#include "rpl/IR/ClassTable.h"
#include "rpl/PISA/Passes.h"
#include "rpl/Transforms/Remarks.h"

using namespace rpl;

static Remarks Said("fields", "accesses to a field that was moved to offset 0");

static void swapWithFirst(NamedMDNode &List, unsigned Class, unsigned Field) {
  constexpr unsigned FirstField = 2;
  SmallVector<Metadata *> Operands(List.getOperand(Class - 1)->operands());
  std::swap(Operands[FirstField], Operands[FirstField + Field]);
  List.setOperand(Class - 1,
                  MDNode::get(List.getParent()->getContext(), Operands));
}

PreservedAnalyses OrderFieldsPass::run(Module &M,
                                       ModuleAnalysisManager &Analyses) {
  ClassTable Classes(M);
  const Frequencies &Often = Analyses.getResult<FrequencyAnalysis>(M);
  float Price = wordPrice(M);
  // An access at offset 0 saves as many words as it saves steps in each run.
  DenseMap<std::pair<unsigned, unsigned>, double> Heat;
  for (User *U : declare(M, Op::Field)->users()) {
    auto &Access = cast<CallInst>(*U);
    Heat[{constantOperand(Access, 1), constantOperand(Access, 2)}] +=
        double(Often.perRun(Access)) + Price;
  }

  std::vector<unsigned> Hottest(Classes.size() + 1);
  for (unsigned Class = 1; Class <= Classes.size(); ++Class) {
    // The simulator finds a vector's pages and size in its first fields.
    if (Classes[Class].InheritedFields || Classes[Class].Name.contains('<') ||
        Classes.inherits(Classes.mainClass(), Class))
      continue;
    for (unsigned Field = 1; Field < Classes[Class].Fields.size(); ++Field)
      if (Heat.lookup({Class, Field}) > Heat.lookup({Class, Hottest[Class]}))
        Hottest[Class] = Field;
    if (Hottest[Class])
      swapWithFirst(*M.getNamedMetadata("rpl.classes"), Class, Hottest[Class]);
  }
  for (User *U : declare(M, Op::Field)->users()) {
    auto &Access = cast<CallInst>(*U);
    unsigned Field = constantOperand(Access, 2),
             First = Hottest[constantOperand(Access, 1)];
    if (First && Field == First)
      Said.passed(Access,
                  "'" + Classes[constantOperand(Access, 1)].Fields[Field].Name +
                      "' is used most, and lies at offset 0");
    if (Field == 0 || Field == First)
      Access.setArgOperand(
          2,
          ConstantInt::get(Access.getArgOperand(2)->getType(), First - Field));
  }
  return PreservedAnalyses::none();
}
