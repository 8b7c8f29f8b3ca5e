//===- Instrumentation.cpp - Dumps and timers for IR passes ---------------===//
//
// The optimizer, the lowering and the run-time library each have a pass manager
// of their own. They share one instrumentation, so that there is one table of
// times.
//
//===----------------------------------------------------------------------===//

#include "Instrumentation.h"
#include "PassNames.h"
#include "llvm/IR/Verifier.h"
#include "llvm/Passes/StandardInstrumentations.h"
#include "llvm/Support/ManagedStatic.h"
#include "llvm/Transforms/IPO/GlobalDCE.h"

using namespace rpl;

template <class Pass>
static void registerName(PassInstrumentationCallbacks &Callbacks) {
  Callbacks.addClassToPassName(Pass::name(), Named<Pass>::name());
  Callbacks.addClassToPassName(Named<Pass>::name(), Named<Pass>::name());
}

void rpl::registerPassNames(PassInstrumentationCallbacks &Callbacks) {
#define RPL_PASS(Class, Name) registerName<Class>(Callbacks);
#include "rpl/Transforms/Passes.def"
#define RPL_PASS(Class, Name) registerName<Class>(Callbacks);
#include "rpl/PISA/Passes.def"
  registerName<LinkHeapPass>(Callbacks);
  registerName<LinkArithmeticPass>(Callbacks);
}

namespace {
struct Instruments {
  Instruments() {
    Standard.registerCallbacks(Callbacks);
    // This runs only if a name is asked for.
    Callbacks.registerClassToPassNameCallback([this] {
      registerPassNames(Callbacks);
      Callbacks.addClassToPassName(GlobalDCEPass::name(), "globaldce");
      Callbacks.addClassToPassName(VerifierPass::name(), "verify");
    });
  }

  /// LLVM finds -opt-bisect-limit through a context, and any one will do.
  LLVMContext Context;
  StandardInstrumentations Standard{Context, /*DebugLogging=*/false};
  PassInstrumentationCallbacks Callbacks;
};
} // namespace

PassInstrumentationCallbacks &rpl::instrumentation() {
  // llc destroys this when it shuts LLVM down, which prints the times.
  static ManagedStatic<Instruments> Shared;
  return Shared->Callbacks;
}
