//===- PISASelect.cpp - Instruction selection -----------------------------===//
//
// Selection turns one function into MachineIR by way of a plan, whose terms and
// items Plan.h defines. The stages, with their files in the order to read them:
//
//     buildPlan         PlanBuilder makes the items. TermTable, Recipes and
//                       Conditions make the terms that those use.
//     findKnownValues   KnownValues notes where a term's value is a constant.
//     placeTerms        Placement searches for where to open and close a term.
//                       Extent says where to look, Interference what is legal,
//                       and Pricing what it costs. PlanEditor writes it down.
//     emitPlan          Emitter and BranchEmitter translate each item.
//
//===----------------------------------------------------------------------===//

#include "PlacementRemarks.h"
#include "Target/PISACallingConv.h"
#include "TermTable.h"
#include "rpl/Transforms/Switch.h"
#include "llvm/CodeGen/MachineRegisterInfo.h"
#include "llvm/Support/CommandLine.h"

using namespace rpl;

static cl::opt<bool>
    PrintPlan("rpl-print-plan",
              cl::desc("Print each routine's plan after placement"));

static Switch KeepTerms("lazy"), UseKnownValues("known"),
    ReduceStrength("strength"), CarryCells("carry");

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

static Uncomputation policyOf(const Function &F) {
  StringRef Wanted = getTextFlag(*F.getParent(), "rpl.uncompute");
  if (Wanted == "lazy")
    return Uncomputation::Lazy;
  return Wanted == "eager" || F.hasOptNone() || !KeepTerms.isOn()
             ? Uncomputation::Eager
             : Uncomputation::ByPressure;
}

bool PISASelect::runOnMachineFunction(MachineFunction &MF) {
  // This cannot be done when the pass is initialized, as the passes that lower
  // objects and link the heap may not have run by then.
  if (!Context)
    Context.emplace(*MF.getFunction().getParent());
  MF.getRegInfo().leaveSSA();

  const Function &F = MF.getFunction();
  Plan P;
  P.Routine = &F;
  P.Policy = policyOf(F);
  bool KeepsTerms = P.Policy != Uncomputation::Eager;
  P.LetsTermsFollow = KeepsTerms && ReduceStrength.isOn();
  P.CarriesCells = P.LetsTermsFollow && CarryCells.isOn();
  P.Registers = PISA::registerCount(F);
  P.WordPrice = wordPrice(F);
  P.UsesKnownValues =
      KeepsTerms && UseKnownValues.isOn() && !hasChecks(*F.getParent());

  TermTable Terms(MF, *Context, P);
  buildPlan(MF, *Context, Terms, P);
  if (P.UsesKnownValues)
    findKnownValues(P, Context->E);
  else if (KeepsTerms && UseKnownValues.isOn())
    PlacementRemarks::distrustedAssertions(F);
  placeTerms(P, Terms, Context->E);
  if (PrintPlan)
    printPlan(P, MF, errs());
  emitPlan(P, Context->E, MF);
  return true;
}
