//===- Native.cpp - The native target's pipeline --------------------------===//

#include "rpl/Native.h"
#include "Host.h"
#include "Lowering.h"
#include "llvm/IR/Verifier.h"
#include "llvm/Support/MemAlloc.h"

using namespace rpl;
using namespace rpl::native;

static Error compile(Module &M, const RplNativeOptions &Options,
                     RplNativeForm Form, raw_pwrite_stream &Out) {
  auto Machine = createHostMachine(Options.opt_level);
  if (!Machine)
    return Machine.takeError();
  M.setTargetTriple((*Machine)->getTargetTriple().str());
  M.setDataLayout((*Machine)->createDataLayout());
  if (Error Refusal = lowerModule(M, Options))
    return Refusal;
  assert(!verifyModule(M, &errs()) && "lowering made invalid IR");
  M.setPICLevel(PICLevel::BigPIC);
  M.setPIELevel(PIELevel::Large);
  optimize(M, **Machine, Options.opt_level);
  if (Form == RPL_NATIVE_IR) {
    M.print(Out, nullptr);
    return Error::success();
  }
  return emitCode(M, **Machine,
                  Form == RPL_NATIVE_OBJECT ? CodeGenFileType::ObjectFile
                                            : CodeGenFileType::AssemblyFile,
                  Out);
}

bool rpl_emit_native(LLVMModuleRef ModuleRef, const RplNativeOptions *Options,
                     RplNativeForm Form, char **Bytes, size_t *Length) {
  Module &M = *unwrap(ModuleRef);
  SmallString<0> Output;
  raw_svector_ostream Out(Output);
  if (Error Failure = compile(M, *Options, Form, Out)) {
    errs() << M.getSourceFileName()
           << ": error: " << toString(std::move(Failure)) << '\n';
    return false;
  }
  *Length = Output.size();
  *Bytes = static_cast<char *>(safe_malloc(*Length));
  std::copy(Output.begin(), Output.end(), *Bytes);
  return true;
}
