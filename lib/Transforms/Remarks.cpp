//===- Remarks.cpp - Telling what an optimization did ---------------------===//

#include "rpl/Transforms/Remarks.h"
#include "llvm/IR/DiagnosticInfo.h"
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

template <class Remark>
static void emit(const char *Name, const Function &F, const DebugLoc &At,
                 const Twine &Text) {
  Remark Said(Name, Name, At ? At : headerLocation(F), &F.front());
  Said << Text.str();
  F.getContext().diagnose(Said);
}

void Remarks::passed(const Function &F, const DebugLoc &At, const Twine &What) {
  ++Count;
  if (F.getContext().getDiagHandlerPtr()->isPassedOptRemarkEnabled(Name))
    emit<OptimizationRemark>(Name, F, At, What);
}

bool Remarks::wantsMissed(const Function &F) const {
  return F.getContext().getDiagHandlerPtr()->isMissedOptRemarkEnabled(Name);
}

void Remarks::missed(const Function &F, const DebugLoc &At,
                     const Twine &Why) const {
  if (wantsMissed(F))
    emit<OptimizationRemarkMissed>(Name, F, At, Why);
}

void Remarks::printCounters(raw_ostream &OS) {
  for (const Remarks *R : allRemarks())
    if (R->Count)
      OS << format("%7u %-12s - %s\n", R->Count, R->Name, R->Counted);
}
