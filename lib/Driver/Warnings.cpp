//===- Warnings.cpp - Warn about the statements that must fail ------------===//
//
// The run-time checks already say what can go wrong and how to put it. So the
// program is translated once more, with checks whatever the user asked for,
// and each check that must fail becomes a warning.
//
//===----------------------------------------------------------------------===//

#include "Running.h"
#include "rpl/Analysis/Verdicts.h"
#include "rpl/Backend.h"
#include "rpl/Transforms/Passes.h"
#include "llvm/IR/DebugInfoMetadata.h"

extern "C" {
#include "rpl/Frontend.h"
#include "rpl/Support/CheckText.h"
}

using namespace rpl;

static void report(RplProgram &Program, bool IsNote, const Instruction &At,
                   const char *Text) {
  // The code that dispatches on a class has no place in the source.
  if (const DILocation *Place = At.getDebugLoc())
    rpl_add_warning(&Program, IsNote, Place->getFilename().str().c_str(),
                    Place->getLine(), Place->getColumn(), Text);
}

static void warnOf(RplProgram &Program, const Failure &Fault) {
  constexpr size_t MostNotes = 4;
  RplBuffer Message = {};
  rpl_buffer_puts(&Message, Fault.EndOfArm ? "what follows this must fail: "
                                           : "this must fail: ");
  rpl_check_text_fill(&Message, textOf(*Fault.Check).str().c_str(),
                      Fault.Values[0].c_str(), Fault.Values[1].c_str());
  report(Program, /*IsNote=*/false,
         Fault.EndOfArm ? *Fault.EndOfArm : *Fault.Check,
         rpl_buffer_text(&Message));
  if (Fault.EndOfArm)
    report(Program, /*IsNote=*/true, *Fault.Check, "it fails here");
  rpl_buffer_free(&Message);
  for (const CallInst *Call :
       reverse(ArrayRef(Fault.Calls).take_back(MostNotes)))
    if (Call->getFunction()->getName() != EntryName &&
        !isPart(*calleeOf(*Call)))
      report(Program, /*IsNote=*/true, *Call,
             classify(Call) == Op::Call ? "in this call" : "in this uncall");
}

bool rpl_warn_of_failures(RplProgram *Program, bool All) {
  LLVMContext Context;
  Context.setDiscardValueNames(true);
  std::unique_ptr<Module> M(
      unwrap(rpl_generate_claims(Program, wrap(&Context))));
  ModulePassManager Passes;
  Passes.addPass(DevirtualizePass());
  // The analyses take time in the square of how deep a method nests.
  Passes.addPass(OutlinePass());
  runPasses(Passes, *M, /*IsWatched=*/false);
  Effects E(*M);
  for (const Failure &Fault : findFailures(*M, E))
    if (Fault.IsCertain || All)
      warnOf(*Program, Fault);
  return rpl_flush_warnings(Program);
}
