//===- Remarks.cpp - Telling what an optimization did ---------------------===//

#include "rpl/Transforms/Remarks.h"
#include "llvm/IR/DiagnosticInfo.h"
#include "llvm/Remarks/RemarkStreamer.h"
#include "llvm/Support/Format.h"

using namespace rpl;

static std::vector<const Remarks *> &allRemarks() {
  static std::vector<const Remarks *> All;
  return All;
}

Remarks::Remarks(const char *Name, const char *Counted)
    : Name(Name), Counted(Counted) {
  auto Place = upper_bound(allRemarks(), this, [](auto *A, auto *B) {
    return std::pair<StringRef, StringRef>(A->Name, A->Counted) <
           std::pair<StringRef, StringRef>(B->Name, B->Counted);
  });
  allRemarks().insert(Place, this);
}

using RemarkFilter = bool (DiagnosticHandler::*)(StringRef) const;

/// A remark goes by its switch's name, "unroll", and by its pass's,
/// "rpl-unroll". Returns the one that an option asks for, or nothing.
static std::string nameAskedFor(StringRef Name, const Function &F,
                                RemarkFilter IsEnabled) {
  LLVMContext &Context = F.getContext();
  const DiagnosticHandler &Handler = *Context.getDiagHandlerPtr();
  // A streamer writes the file of -pass-remarks-output.
  remarks::RemarkStreamer *Streamer = Context.getMainRemarkStreamer();
  if (!Streamer && !Handler.isAnyRemarkEnabled())
    return "";
  const std::string Names[] = {Name.str(), ("rpl-" + Name).str()};
  for (const std::string &Candidate : Names)
    if ((Handler.*IsEnabled)(Candidate))
      return Candidate;
  for (const std::string &Candidate : Names)
    if (Streamer && Streamer->matchesFilter(Candidate))
      return Candidate;
  return "";
}

template <class Remark>
static void emit(const char *Name, RemarkFilter IsEnabled, const Function &F,
                 const DebugLoc &At, const Twine &Text) {
  std::string Pass = nameAskedFor(Name, F, IsEnabled);
  if (Pass.empty())
    return;
  Remark Said(Pass.c_str(), Name, At ? At : headerLocation(F), &F.front());
  Said << Text.str();
  F.getContext().diagnose(Said);
}

constexpr RemarkFilter ShowsPassed =
    &DiagnosticHandler::isPassedOptRemarkEnabled;
constexpr RemarkFilter ShowsMissed =
    &DiagnosticHandler::isMissedOptRemarkEnabled;

void Remarks::passed(const Function &F, const DebugLoc &At, const Twine &What) {
  ++Count;
  emit<OptimizationRemark>(Name, ShowsPassed, F, At, What);
}

bool Remarks::wantsMissed(const Function &F) const {
  return !nameAskedFor(Name, F, ShowsMissed).empty();
}

void Remarks::missed(const Function &F, const DebugLoc &At,
                     const Twine &Why) const {
  emit<OptimizationRemarkMissed>(Name, ShowsMissed, F, At, Why);
}

void Remarks::printCounters(raw_ostream &OS) {
  for (const Remarks *R : allRemarks())
    if (R->Count)
      OS << format("%7u %-12s - %s\n", R->Count, R->Name, R->Counted);
}
