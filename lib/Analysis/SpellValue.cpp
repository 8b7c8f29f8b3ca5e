//===- SpellValue.cpp - A symbol in the words of the source ---------------===//

#include "SpellValue.h"
#include "llvm/IR/InstIterator.h"

using namespace rpl;

/// Whether \p Load reads an int that the source can name by one word.
static bool readsPlainName(const LoadInst &Load) {
  const Value *Cell = Load.getPointerOperand();
  if (isa<AllocaInst, Argument>(Cell))
    return Load.getType()->isIntegerTy() && !describe(*Cell).first.empty();
  return Load.getType()->isIntegerTy() && classify(Cell) == Op::Field &&
         isa<Argument>(cast<CallInst>(Cell)->getArgOperand(0));
}

static std::string spellRange(const ConstantRange &Range) {
  int64_t Least = Range.getSignedMin().getSExtValue(),
          Most = Range.getSignedMax().getSExtValue();
  if (Least == Most)
    return itostr(Least);
  if (Least == INT32_MIN)
    return Most == INT32_MAX ? "?" : itostr(Most) + " or less";
  return itostr(Least) + (Most == INT32_MAX ? " or more" : ".." + itostr(Most));
}

/// Whether \p Message says "NAME is {0}", where a value in terms of that name
/// would say nothing.
static bool isSubject(StringRef Name, StringRef Message) {
  return any_of(std::array{"{0}", "{1}"}, [&](StringRef Mark) {
    StringRef Before = Message.split(Mark).first;
    if (!Before.consume_back(" is "))
      return false;
    Before.consume_back("'");
    return Name == Before.substr(Before.find_last_of("'( ") + 1);
  });
}

/// Of the variables that differ from the number by a constant, the best is the
/// one that has had its value longest.
std::string rpl::spellValue(const Symbol *Number, CallInst &Check,
                            PointState &State) {
  ConstantRange Range = State.Assumed.rangeOf(Number);
  std::string Text = spellRange(Range);
  if (Range.isSingleElement())
    return Text;
  unsigned Oldest = UINT_MAX;
  for (Instruction &I : instructions(*Check.getFunction())) {
    auto *Load = dyn_cast<LoadInst>(&I);
    if (!Load || !readsPlainName(*Load))
      continue;
    const Symbol *Held =
        State.Cells.lookUp(State.peekCell(Load->getPointerOperand()).Address);
    if (!Held || Held->Newest >= Oldest)
      continue;
    ConstantRange Gap =
        State.Assumed.rangeOf(State.Symbols.subtract(Number, Held));
    if (!Gap.isSingleElement())
      continue;
    const Value *Cell = Load->getPointerOperand();
    auto *Field = dyn_cast<CallInst>(Cell);
    StringRef Name = Field ? State.Classes[constantOperand(*Field, 1)]
                                 .Fields[constantOperand(*Field, 2)]
                                 .Name
                           : describe(*Cell).first;
    if (isSubject(Name, textOf(Check)))
      continue;
    Text = Name;
    if (int64_t More = Gap.getLower().getSExtValue())
      Text += (More > 0 ? " + " : " - ") + itostr(std::abs(More));
    Oldest = Held->Newest;
  }
  return Text;
}
