//===- PISATargetMachine.cpp - The target, as LLVM sees it ----------------===//

#include "Emit/PISAStoppedPipeline.h"
#include "Target/PISALayout.h"
#include "Target/PISAMIRInfo.h"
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
  PISATargetMachine(const Target &T, const Triple &TT, StringRef Processor,
                    StringRef, const TargetOptions &Options,
                    std::optional<Reloc::Model>,
                    std::optional<CodeModel::Model> Model,
                    CodeGenOptLevel Level, bool)
      : LLVMTargetMachine(T, "e-p:32:32-n32", TT, Processor, "", Options,
                          Reloc::Static, Model.value_or(CodeModel::Small),
                          Level) {
    initAsmInfo();
  }

  const PISASubtarget *getSubtargetImpl(const Function &F) const override {
    StringRef Processor = getTargetCPU();
    if (Processor.empty())
      Processor =
          rpl::getTextFlag(*F.getParent(), rpl::ProcessorFlag, "pendvm");
    return &Subtargets.try_emplace(Processor, *this, Processor).first->second;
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
  bool addPassesToEmitFile(PassManagerBase &PM, raw_pwrite_stream &Out,
                           raw_pwrite_stream *DwoOut, CodeGenFileType FileType,
                           bool DisableVerify,
                           MachineModuleInfoWrapperPass *MMI) override {
    bool Failed = false;
    auto AddStock = [&](PassManagerBase &To) {
      Failed = LLVMTargetMachine::addPassesToEmitFile(To, Out, DwoOut, FileType,
                                                      DisableVerify, MMI);
    };
    if (!TargetPassConfig::hasLimitedCodeGenPipeline() ||
        FileType == CodeGenFileType::Null)
      AddStock(PM);
    else
      addStoppedPISAPipeline(*this, PM, AddStock);
    return Failed;
  }

  yaml::MachineFunctionInfo *createDefaultFuncInfoYAML() const override {
    return new PISAMIRInfo;
  }
  yaml::MachineFunctionInfo *
  convertFuncInfoToYAML(const MachineFunction &MF) const override {
    return new PISAMIRInfo(MF);
  }
  bool parseMachineFunctionInfo(const yaml::MachineFunctionInfo &Info,
                                PerFunctionMIParsingState &State,
                                SMDiagnostic &, SMRange &) const override {
    static_cast<const PISAMIRInfo &>(Info).restore(State);
    return false;
  }

private:
  mutable StringMap<PISASubtarget> Subtargets;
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

void rpl::recordTargetChoices(Module &M, const TargetMachine &TM) {
  if (StringRef Processor = TM.getTargetCPU(); !Processor.empty())
    M.setModuleFlag(Module::Error, ProcessorFlag,
                    MDString::get(M.getContext(), Processor));
  if (TM.getCodeModel() == CodeModel::Large)
    useLargeCodeModel(M);
}

// Module::setCodeModel would add a second flag if there is one already.
void rpl::useLargeCodeModel(Module &M) {
  setFlag(M, "Code Model", CodeModel::Large);
}

bool rpl::mayOverflowCodeModel(const Module &M) {
  return MemoryMap(M).IsTableNear;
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
