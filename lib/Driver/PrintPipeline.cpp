//===- PrintPipeline.cpp - List the passes in their order -----------------===//
//
// The lists are built by the functions that build the real pipeline, and are
// printed instead of being run. Each pass has a line, so that a diff is short.
//
//===----------------------------------------------------------------------===//

#include "PrintPipeline.h"
#include "Extensions.h"
#include "Instrumentation.h"
#include "Pipeline.h"
#include "Running.h"
#include "llvm/CodeGen/TargetPassConfig.h"
#include "llvm/IR/LegacyPassManager.h"
#include "llvm/IR/PassInstrumentation.h"
#include "llvm/PassInfo.h"
#include "llvm/PassRegistry.h"
#include "llvm/Target/TargetMachine.h"

using namespace rpl;

namespace {
/// Stands in for a legacy pass manager, and prints what it is given.
struct PassLister : legacy::PassManagerBase {
  explicit PassLister(raw_ostream &OS) : OS(OS) {}

  void add(Pass *Added) override {
    std::unique_ptr<Pass> Owned(Added);
    const PassInfo *Info = Pass::lookupPassInfo(Added->getPassID());
    OS << "  " << (Info ? Info->getPassArgument() : Added->getPassName())
       << '\n';
  }

  raw_ostream &OS;
};
} // namespace

static void printIRPasses(ModulePassManager &Passes, raw_ostream &OS) {
  std::string Text;
  raw_string_ostream TextStream(Text);
  Passes.printPipeline(TextStream, [](StringRef Class) {
    Class.consume_front("rpl::");
    return Class;
  });
  for (StringRef Entry : split(Text, ',')) {
    bool HasFollowers = Entry.consume_front(FollowUpPass::Spelling);
    StringRef Name = Entry.ltrim('(').rtrim(')');
    OS << "  " << Name << '\n' << (HasFollowers ? "  if-changed(\n" : "");
    while (Entry.consume_back(")"))
      OS << "  )\n";
  }
}

void rpl::printForOpt(ModulePassManager &Passes, raw_ostream &OS) {
  Passes.printPipeline(OS, [](StringRef Class) {
    StringRef Name = instrumentation().getPassNameForClassName(Class);
    return Name.empty() ? Class : Name;
  });
  OS << '\n';
}

void rpl::printPipeline(LLVMTargetMachine &TM, raw_ostream &OS) {
  for (unsigned Level : {0, 1, 2}) {
    ModulePassManager Passes;
    addExtendedOptimization(Passes, Level, /*ForSize=*/false);
    addPISALowering(Passes, Level);
    OS << "IR at -O" << Level << ":\n";
    printIRPasses(Passes, OS);
  }
  OS << "MachineIR:\n";
  PassLister Lister(OS);
  std::unique_ptr<TargetPassConfig> Config(TM.createPassConfig(Lister));
  Config->addISelPasses();
  Config->addMachinePasses();
}
