//===- PlanPrinter.cpp - A plan as text -----------------------------------===//
//
// `-rpl-print-plan` prints each routine's terms, and then its items. A term is
// named by its virtual register, so the text can be read beside the MachineIR.
//
//===----------------------------------------------------------------------===//

#include "Plan.h"

using namespace rpl;

namespace {
class PlanPrinter {
public:
  PlanPrinter(const MachineFunction &MF, raw_ostream &Out)
      : Instructions(*MF.getSubtarget().getInstrInfo()), Out(Out) {}
  void printTerm(const Term &T);
  void printList(const ItemList &List, unsigned Depth);

private:
  void printStep(const Step &S, const Term &Target);
  void printAddress(const Address &At);
  void printCondition(const Condition &C);
  void printPiece(const Item &I);
  void printNest(const Item &I, unsigned Depth);
  raw_ostream &line(unsigned Depth) { return Out.indent(2 * Depth); }

  const TargetInstrInfo &Instructions;
  raw_ostream &Out;
};
} // namespace

static std::string nameOf(const Term *T) {
  return T->Kind == Term::Zero ? "0" : "%" + utostr(T->Reg.virtRegIndex());
}

static std::string namesOf(ArrayRef<Term *> Terms) {
  return join(map_range(Terms, nameOf), " ");
}

void PlanPrinter::printStep(const Step &S, const Term &Target) {
  Out << Instructions.getName(S.Opcode) << ' ';
  if (S.Routine)
    Out << S.Routine->getName() << ' ';
  Out << nameOf(&Target);
  for (const Term *Source : {S.A, S.B})
    if (Source)
      Out << ' ' << nameOf(Source);
  if (S.Immediate)
    Out << ' ' << S.Immediate;
}

void PlanPrinter::printAddress(const Address &At) {
  ListSeparator Plus(" + ");
  if (At.Slot)
    Out << Plus << "slot " << *At.Slot;
  for (const Term *Part : {At.Base, At.Index})
    if (Part)
      Out << Plus << nameOf(Part);
  if (At.Offset || (!At.Slot && !At.Base))
    Out << Plus << At.Offset;
}

void PlanPrinter::printTerm(const Term &T) {
  if (T.Kind == Term::Zero || (T.Users.empty() && T.Kind != Term::Quotient))
    return;
  line(1) << nameOf(&T) << " = ";
  if (T.Kind == Term::Variable) {
    Out << "variable";
  } else if (T.Kind == Term::Quotient) {
    Out << "quotient beside " << nameOf(T.At.Base);
  } else if (T.Kind == Term::Cell) {
    Out << "cell at ";
    printAddress(T.At);
  }
  ListSeparator Semicolon("; ");
  for (const Step &S : T.Steps) {
    Out << Semicolon;
    printStep(S, T);
  }
  Out << '\n';
}

void PlanPrinter::printCondition(const Condition &C) {
  if (C.Kind == Condition::Atom) {
    Out << Instructions.getName(C.Branch) << ' ' << namesOf({C.A, C.B});
    return;
  }
  Out << '(';
  printCondition(*C.First);
  Out << (C.Kind == Condition::Both ? " and " : " or ");
  printCondition(*C.Second);
  Out << ')';
}

void PlanPrinter::printPiece(const Item &I) {
  static constexpr StringLiteral Holdings[] = {"closed", "copied", "moved"};
  switch (I.Kind) {
  case Item::Begin:
  case Item::End:
    Out << (I.Kind == Item::Begin ? "begin " : "end ") << namesOf(I.Writes);
    return;
  case Item::Update:
    return printStep(I.Action, *I.Writes[0]);
  case Item::Swap:
    Out << "swap " << namesOf(I.Writes);
    return;
  case Item::Call:
    Out << (I.Action.Opcode == PISA::UNCALL ? "uncall" : "call");
    if (I.Action.Routine)
      Out << ' ' << I.Action.Routine->getName();
    for (const CallArgument &Argument : I.Arguments)
      Out << ' ' << nameOf(Argument.Content);
    return;
  case Item::Check:
    Out << "check ";
    return printCondition(*I.Tested);
  case Item::Handover:
    Out << nameOf(I.Donor) << " is now " << nameOf(I.Subject);
    return;
  case Item::Transition:
    Out << nameOf(I.Subject) << ": " << Holdings[I.From] << " -> "
        << Holdings[I.To];
    if (std::optional<int32_t> Number = lookUp(I.KnownBefore, I.Subject))
      Out << ", known to be " << *Number;
    return;
  default:
    Out << "output " << namesOf(I.Reads);
  }
}

void PlanPrinter::printNest(const Item &I, unsigned Depth) {
  bool IsLoop = I.Kind == Item::Loop;
  line(Depth) << (IsLoop ? "from " : "if ");
  printCondition(*I.Tests[0].Tested);
  Out << '\n';
  printList(I.Arms[0], Depth + 1);
  if (I.Arms[1].Items.size() > 1) {
    line(Depth) << (IsLoop ? "loop\n" : "else\n");
    printList(I.Arms[1], Depth + 1);
  }
  line(Depth) << (IsLoop ? "until " : "fi ");
  printCondition(*I.Tests[1].Tested);
  Out << '\n';
}

void PlanPrinter::printList(const ItemList &List, unsigned Depth) {
  for (const Item &I : List.Items) {
    if (I.Kind == Item::Group) {
      printList(I.Arms[0], Depth);
    } else if (I.isNest()) {
      printNest(I, Depth);
    } else if (I.Kind != Item::Boundary && I.Kind != Item::Note) {
      line(Depth);
      printPiece(I);
      Out << '\n';
    }
  }
}

void rpl::printPlan(const Plan &P, const MachineFunction &MF,
                    raw_ostream &Out) {
  PlanPrinter Printer(MF, Out);
  Out << "terms of " << MF.getName() << '\n';
  for (const Term &T : P.Terms)
    Printer.printTerm(T);
  Out << "items of " << MF.getName() << '\n';
  Printer.printList(P.Body, 1);
}
