//===- PISAAsmPrinter.cpp - Write PAL -------------------------------------===//
//
// PAL has no sections, symbols or alignment, so this printer keeps only the
// streamer of its base class. docs/pal-format.md describes what it writes.
//
//===----------------------------------------------------------------------===//

#include "MCTargetDesc/PISATargetStreamer.h"
#include "Target/PISACallingConv.h"
#include "Target/PISALayout.h"
#include "Target/PISAMachineFunctionInfo.h"
#include "Target/RuntimeABI.h"
#include "llvm/CodeGen/AsmPrinter.h"
#include "llvm/CodeGen/MachineFrameInfo.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/MC/MCContext.h"
#include "llvm/MC/MCInstBuilder.h"
#include "llvm/MC/MCStreamer.h"
#include "llvm/MC/TargetRegistry.h"
#include "llvm/Target/TargetMachine.h"

using namespace rpl;

namespace {
class PISAAsmPrinter : public AsmPrinter {
public:
  PISAAsmPrinter(TargetMachine &TM, std::unique_ptr<MCStreamer> Streamer)
      : AsmPrinter(TM, std::move(Streamer)) {}

  StringRef getPassName() const override { return "PISA assembly printer"; }
  bool doInitialization(Module &) override { return false; }
  bool doFinalization(Module &) override { return false; }
  bool runOnMachineFunction(MachineFunction &Routine) override;

private:
  PISATargetStreamer &targetStreamer() {
    return PISATargetStreamer::of(*OutStreamer);
  }
  template <class... Operands>
  void annotate(StringRef Keyword, const Operands &...Values) {
    SmallString<128> Text(Keyword);
    raw_svector_ostream OS(Text);
    ((OS << ' ' << Values), ...);
    targetStreamer().emitAnnotation(Text);
  }
  void emitProgramHeader(const Module &M);
  void emitClasses(const ObjectLayout &Layout);
  void emitAllocation(StringRef Keyword, const Function &Routine,
                      StringRef Operands);
  void emitRoutineHeader();
  void emitLocation(const DILocation *Location);
  void emitNote(const MachineInstr &MI);
  void emitInstruction(const MachineInstr *MI) override;

  std::string placeOf(const DILocation &Location);
  MCSymbol *routineLabel(const GlobalValue &Routine);
  MCSymbol *branchLabel(MCSymbol *Temporary);

  StringMap<unsigned> FileNumbers;
  DenseMap<const GlobalValue *, MCSymbol *> RoutineLabels;
  DenseMap<MCSymbol *, MCSymbol *> BranchLabels;
  std::string CurrentLocation;
};
} // namespace

static std::string palString(StringRef Text) {
  std::string Result = "\"";
  for (unsigned char C : Text) {
    if (C == '"' || C == '\\')
      Result += {'\\', char(C)};
    else if (isPrint(C))
      Result += char(C);
    else
      Result += {'\\', hexdigit(C >> 4), hexdigit(C & 15)};
  }
  return Result + '"';
}

static std::string registerName(Register Reg) {
  return "$" + utostr(PISA::numberOf(Reg));
}

// PendVM overflows on a label of more than 15 characters.
MCSymbol *PISAAsmPrinter::routineLabel(const GlobalValue &Routine) {
  MCSymbol *&Label = RoutineLabels[&Routine];
  if (!Label) {
    StringRef Name = Routine.getName();
    std::string Stem(Name.substr(Name.rfind(':') + 1).take_front(8));
    std::replace_if(Stem.begin(), Stem.end(), std::not_fn(isAlnum), '_');
    if (Stem.empty() || isDigit(Stem[0]))
      Stem = "f";
    Label =
        OutContext.getOrCreateSymbol(Stem + "_" + Twine(RoutineLabels.size()));
  }
  return Label;
}

MCSymbol *PISAAsmPrinter::branchLabel(MCSymbol *Temporary) {
  MCSymbol *&Label = BranchLabels[Temporary];
  if (!Label)
    Label = OutContext.getOrCreateSymbol("l" + Twine(BranchLabels.size()));
  return Label;
}

void PISAAsmPrinter::emitClasses(const ObjectLayout &Layout) {
  for (unsigned Class = 1; Class <= Layout.Classes.size(); ++Class) {
    const ClassInfo &Info = Layout.Classes[Class];
    annotate("class", Class, palString(Info.Name), Info.Base,
             Layout.headerWords(Class));
    for (auto [Number, Field] : enumerate(Info.Fields))
      annotate("field", Class, Layout.fieldOffset(Class, Number),
               palString(Field.Name), palString(Field.Type));
  }
  annotate("main", Layout.Classes.mainClass());
}

void PISAAsmPrinter::emitProgramHeader(const Module &M) {
  targetStreamer().beginProgram();
  MemoryMap Map(M);
  ObjectLayout Layout(M);
  annotate("rplc", 1);
  annotate("checks", unsigned(hasChecks(M)));
  annotate("opt", getFlag(M, "rpl.opt"));
  annotate("stack", Map.stackBase(), Map.StackWords);
  annotate("heap", palString(heapName(M)), MemoryMap::HeapBase, Map.HeapWords);
  emitClasses(Layout);
  targetStreamer().emitStart(*MCSymbolRefExpr::create(
      routineLabel(*M.getFunction(EntryName)), OutContext));

  unsigned Main = Layout.Classes.mainClass();
  // With --clean, each field has a second word, which keeps its input.
  unsigned Words =
      Layout.Classes[Main].fieldCount() * (getFlag(M, "rpl.clean") ? 2 : 1);
  for (unsigned Word = 0; Word <= Words; ++Word)
    EmitToStreamer(*OutStreamer,
                   MCInstBuilder(PISA::DATA)
                       .addImm(Word || Layout.isNilWordZero() ? 0 : Main));
}

/// The block is the routine's last argument. Unless \p Operands begin with a
/// size, that is its first.
void PISAAsmPrinter::emitAllocation(StringRef Keyword, const Function &Routine,
                                    StringRef Operands) {
  PISA::ArgumentHomes Convention(Routine, *MF);
  std::string Block = registerName(Convention.Homes.back().Reg);
  if (isDigit(Operands.front()))
    annotate(Keyword, Block, Operands);
  else
    annotate(Keyword, Block, registerName(Convention.Homes.front().Reg),
             Operands);
}

void PISAAsmPrinter::emitRoutineHeader() {
  const Function &F = MF->getFunction();
  std::string Name = methodName(F);
  StringRef Kind = Name == EntryName ? "entry" : "method";
  if (F.hasFnAttribute(RuntimeAttr))
    Kind = F.getFnAttribute(RuntimeAttr).getValueAsString();
  OutStreamer->addBlankLine();
  annotate("routine", palString(Name), Kind + (isPart(F) ? " part" : ""));
  if (F.hasFnAttribute(AllocatesAttr))
    emitAllocation("allocates", F,
                   F.getFnAttribute(AllocatesAttr).getValueAsString());
  CurrentLocation.clear();
}

std::string PISAAsmPrinter::placeOf(const DILocation &Location) {
  StringRef Path = Location.getFilename();
  auto [File, IsNew] = FileNumbers.insert({Path, FileNumbers.size() + 1});
  if (IsNew)
    annotate("file", File->second, palString(Path),
             Path.starts_with(RuntimeFolder) ? "runtime" : "user");
  return utostr(File->second) + ' ' + utostr(Location.getLine()) + ' ' +
         utostr(Location.getColumn());
}

void PISAAsmPrinter::emitLocation(const DILocation *Location) {
  std::string Text = Location ? placeOf(*Location) : "0 0 0";
  for (; Location && Location->getInlinedAt();
       Location = Location->getInlinedAt()) {
    const DILocation &Site = *Location->getInlinedAt();
    std::string Method(Location->getScope()->getSubprogram()->getName());
    Text += " " +
            palString(Site.isImplicitCode() ? Method + ".inverse" : Method) +
            " " + placeOf(Site);
  }
  if (Text == CurrentLocation)
    return;
  annotate("loc", Text);
  CurrentLocation = std::move(Text);
}

void PISAAsmPrinter::emitNote(const MachineInstr &MI) {
  const PISANote &Note =
      PISAMachineFunctionInfo::of(*MF).Notes[MI.getOperand(0).getImm()];
  auto Operand = [&](unsigned Number) {
    const MachineOperand &Value = MI.getOperand(Number);
    return Value.isReg() ? registerName(Value.getReg())
                         : itostr(Value.getImm());
  };
  auto Offset = [&] {
    return MF->getFrameInfo().getObjectOffset(Note.Slot) / PISA::WordBytes;
  };
  switch (Note.Kind) {
  case PISANote::Zero:
    return annotate("zero", Operand(1), palString(Note.Text));
  case PISANote::Join:
    return annotate("join");
  case PISANote::Trap:
    return annotate("trap", Operand(1), Operand(2), Operand(3),
                    palString(Note.Text));
  case PISANote::Variable:
    return annotate("var", palString(Note.Text), palString(Note.Type),
                    Note.HoldsAddress ? "address" : "value", Offset());
  case PISANote::EndVariable:
    return annotate("endvar", Offset());
  }
}

void PISAAsmPrinter::emitInstruction(const MachineInstr *MI) {
  if (MCSymbol *Label = MI->getPreInstrSymbol())
    OutStreamer->emitLabel(branchLabel(Label));
  if (const MDNode *Request = MI->getHeapAllocMarker())
    emitAllocation("requests", PISA::routineCalledBy(*MI),
                   cast<MDString>(Request->getOperand(0))->getString());
  MCInstBuilder Inst(MI->getOpcode());
  for (const MachineOperand &Operand : MI->explicit_operands()) {
    if (Operand.isReg())
      Inst.addReg(Operand.getReg());
    else if (Operand.isImm())
      Inst.addImm(Operand.getImm());
    else
      Inst.addExpr(MCSymbolRefExpr::create(
          Operand.isGlobal() ? routineLabel(*Operand.getGlobal())
                             : branchLabel(Operand.getMCSymbol()),
          OutContext));
  }
  EmitToStreamer(*OutStreamer, Inst);
}

bool PISAAsmPrinter::runOnMachineFunction(MachineFunction &Routine) {
  MF = &Routine;
  const Function &F = Routine.getFunction();
  // Only now has pisa-prepare finished with the module.
  if (RoutineLabels.empty())
    emitProgramHeader(*F.getParent());
  emitRoutineHeader();

  // A trap has a START too, and may come before a SWAPBR.
  unsigned EntryOpcode = F.getName() == EntryName ? PISA::START : PISA::SWAPBR;
  const MachineInstr *Entry = nullptr;
  std::optional<const DILocation *> Previous;
  for (const MachineInstr &MI : Routine.front()) {
    if (const DILocation *Location = MI.getDebugLoc(); Location != Previous)
      emitLocation(*(Previous = Location));
    if (!Entry && MI.getOpcode() == EntryOpcode) {
      Entry = &MI;
      OutStreamer->emitLabel(routineLabel(F));
    }
    if (MI.getOpcode() == PISA::NOTE)
      emitNote(MI);
    else
      emitInstruction(&MI);
  }
  return false;
}

void llvm::registerPISAAsmPrinter() {
  RegisterAsmPrinter<PISAAsmPrinter> Printer(getThePISATarget());
}
