//===- PISASelect.cpp - Instruction selection -----------------------------===//

#include "Target/PISACallingConv.h"
#include "TermTable.h"
#include "llvm/CodeGen/MachineRegisterInfo.h"
#include "llvm/Support/CommandLine.h"

using namespace rpl;

static cl::opt<bool>
    PrintPlan("rpl-print-plan",
              cl::desc("Print each routine's plan after placement"));

namespace {
struct PISASelect : MachineFunctionPass {
  static char ID;
  PISASelect() : MachineFunctionPass(ID) {}

  MachineFunctionProperties getSetProperties() const override {
    using Property = MachineFunctionProperties::Property;
    return MachineFunctionProperties()
        .set(Property::NoPHIs)
        .set(Property::TiedOpsRewritten);
  }
  bool runOnMachineFunction(MachineFunction &MF) override;

  std::optional<SelectionContext> Context;
};
} // namespace

DEFINE_PISA_PASS(Select, "pisa-select", "PISA instruction selection")

bool PISASelect::runOnMachineFunction(MachineFunction &MF) {
  // Not at initialization, which comes before PISAPrepare has run.
  if (!Context)
    Context.emplace(*MF.getFunction().getParent());
  MF.getRegInfo().leaveSSA();

  Plan P;
  buildPlan(MF, *Context, P);
  placeTerms(P, Context->E, PISA::registerCount(MF.getFunction()));
  if (PrintPlan)
    printPlan(P, MF, errs());
  emitPlan(P, Context->E, MF);
  return true;
}
