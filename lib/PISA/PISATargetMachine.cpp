//===- PISATargetMachine.cpp - The target and its pipeline ----------------===//

#include "Target/PISAMachineFunctionInfo.h"
#include "Target/PISASubtarget.h"
#include "rpl/PISA/Target.h"
#include "llvm/CodeGen/Passes.h"
#include "llvm/CodeGen/RegAllocPBQP.h"
#include "llvm/CodeGen/RegAllocRegistry.h"
#include "llvm/CodeGen/TargetLoweringObjectFileImpl.h"
#include "llvm/CodeGen/TargetPassConfig.h"
#include "llvm/MC/TargetRegistry.h"
#include "llvm/Target/TargetMachine.h"

using namespace llvm;

static rpl::Switch UseCancelPairs("peephole"), UseThreadBranches("thread"),
    UseBorrowRegisters("borrow"), UseReduceStrength("strength"),
    UseSeparateLives("separate"), UseDisplace("displace");

namespace {
class PISATargetMachine : public LLVMTargetMachine {
public:
  PISATargetMachine(const Target &T, const Triple &TT, StringRef, StringRef,
                    const TargetOptions &Options, std::optional<Reloc::Model>,
                    std::optional<CodeModel::Model>, CodeGenOptLevel Level,
                    bool)
      : LLVMTargetMachine(T, "e-p:32:32-n32", TT, "", "", Options,
                          Reloc::Static, CodeModel::Small, Level),
        Subtarget(*this) {
    initAsmInfo();
  }

  const PISASubtarget *getSubtargetImpl(const Function &) const override {
    return &Subtarget;
  }
  TargetLoweringObjectFile *getObjFileLowering() const override {
    return ObjectFile.get();
  }
  MachineFunctionInfo *
  createMachineFunctionInfo(BumpPtrAllocator &Allocator, const Function &F,
                            const TargetSubtargetInfo *STI) const override {
    return MachineFunctionInfo::create<PISAMachineFunctionInfo>(Allocator, F,
                                                                STI);
  }
  TargetPassConfig *createPassConfig(PassManagerBase &PM) override;

private:
  PISASubtarget Subtarget;
  std::unique_ptr<TargetLoweringObjectFile> ObjectFile =
      std::make_unique<TargetLoweringObjectFileELF>();
};

/// Of LLVM's machine passes only those that allocate registers and lay out the
/// frame run. The rest move reads past updates or merge paths.
struct PISAPassConfig : TargetPassConfig {
  using TargetPassConfig::TargetPassConfig;

  void addIRPasses() override {
    if (!DisableVerify)
      addPass(createPISAVerifyInput());
    addPass(createPISAPrepare());
  }
  void addCodeGenPrepare() override {}
  void addISelPrepare() override {}
  bool addInstSelector() override {
    addPass(createPISASelect());
    return false;
  }
  void addMachinePasses() override;
  void addRegisterAllocation();
};
} // namespace

TargetPassConfig *PISATargetMachine::createPassConfig(PassManagerBase &PM) {
  return new PISAPassConfig(*this, PM);
}

void PISAPassConfig::addRegisterAllocation() {
  FunctionPass *Allocator = createRegAllocPass(/*Optimized=*/true);
  // The others only assign registers, and leave the rewriting to a later pass.
  bool Rewrites = is_contained<FunctionPass *(*)()>(
      {createFastRegisterAllocator, createNaiveRegisterAllocator},
      RegisterRegAlloc::getDefault());
  if (!Rewrites) {
    addPass(createPISAParkValues());
    if (UseSeparateLives.isOn())
      addPass(createPISASeparateLives());
    addPass(&RegisterCoalescerID);
  }
  addPass(Allocator);
  if (!Rewrites)
    addPass(&VirtRegRewriterID);
}

void PISAPassConfig::addMachinePasses() {
  auto AddVerified = [&](Pass *P) {
    std::string Banner = ("After " + P->getPassName()).str();
    addPass(P);
    printAndVerify(Banner);
  };
  if (UseCancelPairs.isOn())
    AddVerified(createPISACancelPairs());
  if (UseReduceStrength.isOn())
    AddVerified(createPISAReduceStrength());
  if (UseBorrowRegisters.isOn())
    AddVerified(createPISABorrowRegisters());
  if (UseThreadBranches.isOn())
    AddVerified(createPISAThreadBranches());
  addPass(createPISAMeasurePressure());
  addRegisterAllocation();
  printAndVerify("After register allocation");
  AddVerified(createPISATwinRepair());
  AddVerified(createPrologEpilogInserterPass());
  if (UseCancelPairs.isOn())
    AddVerified(createPISACancelPairs());
  if (UseDisplace.isOn())
    AddVerified(createPISADisplace());
  AddVerified(createPISAPairBranches());
  addPass(createPISAVerifier());
  addPass(createPISAMeasureCode());
}

const Target &rpl::initializePISATarget() {
  registerPISATargetMC();
  RegisterTargetMachine<PISATargetMachine> Machine(getThePISATarget());
  registerPISAAsmPrinter();
#define PISA_PASS(Name)                                                        \
  initializePISA##Name##Pass(*PassRegistry::getPassRegistry());
#include "Target/PISAPasses.def"
  return getThePISATarget();
}

bool rpl::selectRegisterAllocator(StringRef Name) {
  auto *Create = StringSwitch<FunctionPass *(*)()>(Name)
                     .Case("greedy", createGreedyRegisterAllocator)
                     .Case("basic", createBasicRegisterAllocator)
                     .Case("pbqp", createDefaultPBQPRegisterAllocator)
                     .Case("fast", createFastRegisterAllocator)
                     .Case("naive", createNaiveRegisterAllocator)
                     .Default(nullptr);
  if (Create)
    RegisterRegAlloc::setDefault(Create);
  return Create;
}
