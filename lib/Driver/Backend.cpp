//===- Backend.cpp - The C interface to the optimizer and the target ------===//

#include "rpl/Backend.h"
#include "Pipeline.h"
#include "PrintPipeline.h"
#include "ReportWriter.h"
#include "Running.h"
#include "rpl/IR/Verifier.h"
#include "llvm/CodeGen/MachineFunctionPass.h"
#include "llvm/CodeGen/MachineModuleInfo.h"
#include "llvm/CodeGen/Passes.h"
#include "llvm/CodeGen/TargetPassConfig.h"
#include "llvm/IR/Constants.h"
#include "llvm/IR/DiagnosticInfo.h"
#include "llvm/IR/DiagnosticPrinter.h"
#include "llvm/IR/LegacyPassManager.h"
#include "llvm/InitializePasses.h"
#include "llvm/MC/TargetRegistry.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Target/TargetMachine.h"

using namespace rpl;

static cl::opt<bool>
    ListSwitches("rpl-list-passes",
                 cl::desc("List the names that -rpl-disable takes, and exit"));
static cl::opt<bool>
    PrintPipeline("rpl-print-pipeline",
                  cl::desc("List the passes for PISA in order, and exit"));

static const Target &pisaTarget() {
  static const Target &Registered = []() -> const Target & {
    initializeCodeGen(*PassRegistry::getPassRegistry());
    return initializePISATarget(createPISAPipeline);
  }();
  return Registered;
}

static std::unique_ptr<LLVMTargetMachine> createTargetMachine() {
  return std::unique_ptr<LLVMTargetMachine>(static_cast<LLVMTargetMachine *>(
      pisaTarget().createTargetMachine("unknown", "", "", {}, std::nullopt)));
}

void rpl_catch_exhaustion() {
  install_bad_alloc_error_handler([](void *, const char *, bool) {
    fputs("rplc: error: out of memory\n", stderr);
    std::_Exit(1);
  });
  install_out_of_memory_new_handler();
}

bool rpl_set_llvm_options(const char *const *Options, size_t Count) {
  if (!Count)
    return true;
  pisaTarget();
  SmallVector<const char *> Arguments{"rplc"};
  Arguments.append(Options, Options + Count);
  if (!cl::ParseCommandLineOptions(Arguments.size(), Arguments.data(), "",
                                   &errs()))
    return false;
  if (ListSwitches) {
    for (StringRef Name : Switch::names())
      outs() << Name << '\n';
    std::exit(0);
  }
  for (const std::string &Name : Switch::turnedOff())
    if (!is_contained(Switch::names(), Name)) {
      errs() << "rplc: error: no optimization is called '" << Name
             << "'; there are " << join(Switch::names(), ", ") << '\n';
      return false;
    }
  if (PrintPipeline) {
    printPipeline(*createTargetMachine(), outs());
    std::exit(0);
  }
  return true;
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
  SetNumber("rpl.regs", Options.registers);
  SetNumber("rpl.heap-size", Options.heap_words);
  SetNumber("rpl.stack-size", Options.stack_words);
  SetNumber("rpl.no-inline", Options.no_inline);
  SetText("rpl.regalloc", Options.register_allocator);
  SetText("rpl.uncompute", Options.uncompute);
  SetText("rpl.heap", Options.heap);
  SetText("rpl.heap-source", Options.heap_source);
}

bool rpl_optimize(LLVMModuleRef Handle, const RplOptions *Options) {
  Module &M = *unwrap(Handle);
  if (!verifyReversible(M, errs()) || !verifyEntry(M, errs()))
    return false;
  recordOptions(M, *Options);
  // A native build leaves optimizing to LLVM's own pipeline.
  unsigned Level = Options->target == RPL_TARGET_PISA ? Options->opt_level : 0;
  ModulePassManager Passes;
  addOptimization(Passes, Level);
  runPasses(Passes, M);
  bool Rewritten = Level > 0 || any_of(M, isPart);
  return !Rewritten || verifyReversible(M, errs());
}

static void reportDiagnostic(const DiagnosticInfo *Info, void *Failed) {
  if (Info->getSeverity() != DS_Error)
    return;
  *static_cast<bool *>(Failed) = true;
  DiagnosticPrinterRawOStream Printer(errs());
  Info->print(Printer << "rplc: error: ");
  errs() << '\n';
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

static bool compile(Module &M, RplForm Form, raw_pwrite_stream &OS,
                    Report *Figures) {
  std::unique_ptr<LLVMTargetMachine> TM = createTargetMachine();
  M.setDataLayout(TM->createDataLayout());
  bool Failed = false;
  M.getContext().setDiagnosticHandlerCallBack(reportDiagnostic, &Failed);
  legacy::PassManager Passes;
  if (Figures)
    Passes.add(createReportCollector(*Figures));
  if (Form == RPL_FORM_MIR)
    addMIRPipeline(Passes, *TM, OS);
  else
    TM->addPassesToEmitFile(Passes, OS, nullptr, CodeGenFileType::AssemblyFile);
  Passes.run(M);
  M.getContext().setDiagnosticHandlerCallBack(nullptr);
  return !Failed;
}

bool rpl_emit_pisa(LLVMModuleRef Handle, RplForm Form, RplReport Style,
                   char **Text, char **ReportText) {
  Module &M = *unwrap(Handle);
  *Text = *ReportText = nullptr;
  StringRef Allocator = getTextFlag(M, "rpl.regalloc", "greedy");
  if (!selectRegisterAllocator(Allocator)) {
    errs() << "rplc: error: no register allocator is called '" << Allocator
           << "'\n";
    return false;
  }

  Report Figures;
  bool Reports = Style != RPL_REPORT_NONE;
  SmallString<0> Output;
  raw_svector_ostream OS(Output);
  // The streamer takes over this buffer; it is slow without one.
  if (Form == RPL_FORM_ASSEMBLY)
    OS.SetBuffered();
  if (!compile(M, Form, OS, Reports ? &Figures : nullptr))
    return false;
  *Text = strdup(Output.c_str());
  if (Reports)
    *ReportText =
        strdup((Style == RPL_REPORT_JSON ? asJSON(Figures) : asTable(Figures))
                   .c_str());
  return true;
}
