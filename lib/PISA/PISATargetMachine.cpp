//===- PISATargetMachine.cpp - The target, as LLVM sees it ----------------===//

#include "Target/PISAMachineFunctionInfo.h"
#include "Target/PISASubtarget.h"
#include "rpl/PISA/Target.h"
#include "llvm/CodeGen/Passes.h"
#include "llvm/CodeGen/RegAllocPBQP.h"
#include "llvm/CodeGen/RegAllocRegistry.h"
#include "llvm/CodeGen/TargetLoweringObjectFileImpl.h"
#include "llvm/MC/TargetRegistry.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Target/TargetMachine.h"

using namespace llvm;

static rpl::PipelineFactory CreatePipeline;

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
  TargetPassConfig *createPassConfig(PassManagerBase &PM) override {
    return CreatePipeline(*this, PM);
  }

private:
  PISASubtarget Subtarget;
  std::unique_ptr<TargetLoweringObjectFile> ObjectFile =
      std::make_unique<TargetLoweringObjectFileELF>();
};
} // namespace

const Target &rpl::initializePISATarget(PipelineFactory Pipeline) {
  CreatePipeline = Pipeline;
  // Without this, PBQP would move each argument out of the register that it
  // arrives in. LLVM offers no other way to ask for it.
  if (cl::Option *Coalescing =
          cl::getRegisteredOptions().lookup("pbqp-coalescing");
      Coalescing && !Coalescing->getNumOccurrences())
    static_cast<cl::opt<bool> *>(Coalescing)->setValue(true);
  registerPISATargetMC();
  RegisterTargetMachine<PISATargetMachine> Machine(getThePISATarget());
  registerPISAAsmPrinter();
#define PISA_PASS(Name)                                                        \
  initializePISA##Name##Pass(*PassRegistry::getPassRegistry());
#include "rpl/PISA/MachinePasses.def"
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
