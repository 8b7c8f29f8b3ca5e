//===- Host.cpp - LLVM's optimizer and back end for this machine ----------===//

#include "Host.h"
#include "llvm/IR/LegacyPassManager.h"
#include "llvm/MC/TargetRegistry.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Support/TargetSelect.h"
#include "llvm/TargetParser/Host.h"

using namespace rpl;

Expected<std::unique_ptr<TargetMachine>>
native::createHostMachine(unsigned OptLevel) {
  InitializeNativeTarget();
  InitializeNativeTargetAsmPrinter();
  std::string Triple = sys::getProcessTriple(), Problem;
  const Target *Host = TargetRegistry::lookupTarget(Triple, Problem);
  if (!Host)
    return createStringError(inconvertibleErrorCode(), Problem);
  TargetOptions Options;
  // An invalid program then stops, and does not run into the next function.
  Options.TrapUnreachable = Options.NoTrapAfterNoreturn = true;
  StringRef Baseline =
      llvm::Triple(Triple).getArch() == Triple::x86_64 ? "x86-64" : "generic";
  return std::unique_ptr<TargetMachine>(Host->createTargetMachine(
      Triple, Baseline, "", Options, Reloc::PIC_, std::nullopt,
      static_cast<CodeGenOptLevel>(OptLevel)));
}

void native::optimize(Module &M, TargetMachine &Machine, unsigned OptLevel) {
  if (!OptLevel)
    return;
  PipelineTuningOptions Tuning;
  Tuning.LoopVectorization = Tuning.SLPVectorization = OptLevel > 1;
  PassBuilder Passes(&Machine, Tuning);
  LoopAnalysisManager Loops;
  FunctionAnalysisManager Functions;
  CGSCCAnalysisManager Components;
  ModuleAnalysisManager Modules;
  Passes.registerModuleAnalyses(Modules);
  Passes.registerCGSCCAnalyses(Components);
  Passes.registerFunctionAnalyses(Functions);
  Passes.registerLoopAnalyses(Loops);
  Passes.crossRegisterProxies(Loops, Functions, Components, Modules);
  Passes
      .buildPerModuleDefaultPipeline(OptLevel > 1 ? OptimizationLevel::O2
                                                  : OptimizationLevel::O1)
      .run(M, Modules);
}

Error native::emitCode(Module &M, TargetMachine &Machine, CodeGenFileType Form,
                       raw_pwrite_stream &Out) {
  legacy::PassManager Passes;
  if (Machine.addPassesToEmitFile(Passes, Out, nullptr, Form))
    return createStringError(inconvertibleErrorCode(),
                             "LLVM cannot write code for this machine");
  Passes.run(M);
  return Error::success();
}
