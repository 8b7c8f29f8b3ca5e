//===- Backend.cpp - The C interface to the optimizer and the target ------===//

#include "rpl/Backend.h"
#include "Diagnostics.h"
#include "Extensions.h"
#include "Pipeline.h"
#include "PrintPipeline.h"
#include "ReportWriter.h"
#include "Running.h"
#include "TargetMachine.h"
#include "rpl/Analysis/CostModel.h"
#include "rpl/IR/Messages.h"
#include "rpl/IR/Verifier.h"
#include "rpl/PISA/CodeSize.h"
#include "rpl/Transforms/Remarks.h"
#include "llvm/ADT/Statistic.h"
#include "llvm/CodeGen/MachineFunctionPass.h"
#include "llvm/CodeGen/MachineModuleInfo.h"
#include "llvm/CodeGen/Passes.h"
#include "llvm/CodeGen/RegAllocRegistry.h"
#include "llvm/CodeGen/TargetPassConfig.h"
#include "llvm/IR/Constants.h"
#include "llvm/IR/LegacyPassManager.h"
#include "llvm/Transforms/Utils/Cloning.h"

using namespace rpl;

void rpl_catch_fatal_errors() {
  install_bad_alloc_error_handler([](void *, const char *, bool) {
    fputs("rplc: error: out of memory\n", stderr);
    std::_Exit(1);
  });
  install_out_of_memory_new_handler();
  install_fatal_error_handler([](void *, const char *Reason, bool) {
    messages() << "rplc: error: " << Reason << '\n';
    std::_Exit(1);
  });
}

static void recordOptions(Module &M, const RplOptions &Options) {
  LLVMContext &Context = M.getContext();
  auto SetNumber = [&](StringRef Name, uint32_t Number) {
    if (Number)
      setFlag(M, Name, Number);
  };
  auto SetText = [&](StringRef Name, const char *Text) {
    if (Text)
      M.setModuleFlag(Module::Error, Name, MDString::get(Context, Text));
  };
  SetNumber("rpl.opt", Options.opt_level);
  SetNumber(SizeFlag, Options.for_size);
  SetNumber("rpl.regs", Options.registers);
  SetNumber("rpl.heap-size", Options.heap_words);
  SetNumber("rpl.stack-size", Options.stack_words);
  SetNumber("rpl.no-inline", Options.no_inline);
  SetNumber("rpl.clean", Options.clean);
  SetText("rpl.cpu", Options.processor);
  SetText("rpl.regalloc", Options.register_allocator);
  SetText("rpl.uncompute", Options.uncompute);
  SetText("rpl.heap", Options.heap);
  SetText("rpl.heap-source", Options.heap_source);
}

bool rpl_verify(LLVMModuleRef Handle) {
  Module &M = *unwrap(Handle);
  return verifyReversible(M, messages()) && verifyEntry(M, messages());
}

bool rpl_optimize(LLVMModuleRef Handle, const RplOptions *Options) {
  if (!rpl_verify(Handle))
    return false;
  Module &M = *unwrap(Handle);
  recordOptions(M, *Options);
  M.getContext().setDiagnosticHandler(
      std::make_unique<DiagnosticWriter>(*Options));
  // A native build leaves optimizing to LLVM's own pipeline.
  bool IsForPISA = Options->target == RPL_TARGET_PISA;
  unsigned Level = IsForPISA ? Options->opt_level : 0;
  ModulePassManager Passes;
  addExtendedOptimization(Passes, Level, IsForPISA && Options->for_size);
  if (wantsPipelineForOpt()) {
    if (IsForPISA)
      addPISALowering(Passes, getFlag(M, "rpl.opt"));
    printForOpt(Passes, outs());
    std::exit(0);
  }
  extensions()->run(Passes, M);
  if (M.getContext().getDiagHandlerPtr()->HasErrors)
    return false;
  bool Rewritten = Level > 0 || any_of(M, isPart);
  return !Rewritten || verifyReversible(M, messages());
}

static void markForPISA(Module &M, const TargetMachine &TM) {
  // LLVM knows no PISA, and opt refuses an architecture that it does not know.
  // So the name stands in the vendor's place.
  M.setTargetTriple("unknown-pisa");
  M.setDataLayout(TM.createDataLayout());
}

void rpl_mark_for_pisa(LLVMModuleRef Handle) {
  markForPISA(*unwrap(Handle), *createTargetMachine());
}

static void addMIRPipeline(legacy::PassManager &Passes, LLVMTargetMachine &TM,
                           raw_ostream &OS) {
  TargetPassConfig *Config = TM.createPassConfig(Passes);
  Passes.add(Config);
  Passes.add(new MachineModuleInfoWrapperPass(&TM));
  Config->addISelPasses();
  Config->setInitialized();
  Passes.add(createPrintMIRPass(OS));
}

static bool compile(Module &M, RplForm Form, SmallVectorImpl<char> &Output,
                    Report *Figures, bool &Overflowed) {
  raw_svector_ostream OS(Output);
  // The assembly streamer takes over this buffer, and is slow without one. The
  // printer of MIR would leave its last bytes in it.
  if (Form == RPL_FORM_ASSEMBLY && !rpl_stops_early())
    OS.SetBuffered();
  std::unique_ptr<LLVMTargetMachine> TM = createTargetMachine();
  markForPISA(M, *TM);
  legacy::PassManager Passes;
  Passes.add(createOverflowListener(Overflowed));
  if (Figures)
    Passes.add(createReportCollector(*Figures));
  // Under -stop-after, LLVM's own pipeline prints MIR at the place asked for.
  if (Form == RPL_FORM_MIR && !rpl_stops_early())
    addMIRPipeline(Passes, *TM, OS);
  else
    TM->addPassesToEmitFile(Passes, OS, nullptr, CodeGenFileType::AssemblyFile);
  Passes.run(M);
  if (AreStatisticsEnabled())
    Remarks::printCounters(messages());
  return !M.getContext().getDiagHandlerPtr()->HasErrors;
}

/// Compiling changes the module, and only its end shows whether the code fits
/// the small code model. So a copy is kept for a second attempt.
static bool compileToFit(Module &M, RplForm Form, SmallVectorImpl<char> &Output,
                         Report *Figures) {
  std::unique_ptr<Module> Spare =
      mayOverflowCodeModel(M) ? CloneModule(M) : nullptr;
  bool Overflowed = false;
  if (!compile(M, Form, Output, Figures, Overflowed))
    return false;
  if (!Overflowed)
    return true;
  Output.clear();
  if (Figures)
    *Figures = {};
  useLargeCodeModel(*Spare);
  return compile(*Spare, Form, Output, Figures, Overflowed);
}

static char *copyForC(StringRef Text) {
  auto *Copy = static_cast<char *>(safe_malloc(Text.size() + 1));
  *copy(Text, Copy) = '\0';
  return Copy;
}

static bool selectPluginAllocator(StringRef Name) {
  auto Found = pluginAllocators().find(Name.str());
  if (Found == pluginAllocators().end())
    return false;
  RegisterRegAlloc::setDefault(Found->second);
  return true;
}

bool rpl_emit_pisa(LLVMModuleRef Handle, RplForm Form, RplReport Style,
                   char **Text, char **ReportText) {
  Module &M = *unwrap(Handle);
  *Text = *ReportText = nullptr;
  StringRef Allocator = getTextFlag(M, "rpl.regalloc", "greedy");
  if (!selectRegisterAllocator(Allocator) &&
      !selectPluginAllocator(Allocator)) {
    messages() << "rplc: error: no register allocator is called '" << Allocator
               << "'\n";
    return false;
  }

  Report Figures;
  bool Reports = Style != RPL_REPORT_NONE;
  SmallString<0> Output;
  if (!compileToFit(M, Form, Output, Reports ? &Figures : nullptr))
    return false;
  *Text = copyForC(Output);
  addCheckCounts(Figures, M);
  if (Reports)
    *ReportText =
        copyForC(Style == RPL_REPORT_JSON ? asJSON(Figures) : asTable(Figures));
  return true;
}
