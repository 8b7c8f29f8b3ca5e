//===- PISAMIRInfo.cpp - PISAMachineFunctionInfo in a .mir file -----------===//

#include "PISAMIRInfo.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/CodeGen/MIRParser/MIParser.h"
#include "llvm/CodeGen/MachineFrameInfo.h"
#include "llvm/CodeGen/MachineRegisterInfo.h"

using namespace llvm;

LLVM_YAML_IS_SEQUENCE_VECTOR(PISAMIRInfo::Note)

namespace llvm::yaml {
template <> struct ScalarEnumerationTraits<PISANote::KindType> {
  static void enumeration(IO &File, PISANote::KindType &Kind) {
    File.enumCase(Kind, "zero", PISANote::Zero);
    File.enumCase(Kind, "join", PISANote::Join);
    File.enumCase(Kind, "trap", PISANote::Trap);
    File.enumCase(Kind, "var", PISANote::Variable);
    File.enumCase(Kind, "endvar", PISANote::EndVariable);
  }
};

template <> struct MappingTraits<PISAMIRInfo::Note> {
  static void mapping(IO &File, PISAMIRInfo::Note &Note) {
    File.mapRequired("kind", Note.Kind);
    // LLVM would write even the keys that have their default values.
    auto Map = [&](const char *Key, auto &Value, bool IsSet) {
      if (IsSet || !File.outputting())
        File.mapOptional(Key, Value);
    };
    Map("text", Note.Text, !Note.Text.empty());
    Map("type", Note.Type, !Note.Type.empty());
    Map("stackObject", Note.StackObject, Note.StackObject.has_value());
    Map("fixedOffset", Note.FixedOffset, Note.FixedOffset.has_value());
    Map("holdsAddress", Note.HoldsAddress, Note.HoldsAddress);
  }
  static constexpr bool flow = true;
};
} // namespace llvm::yaml

void PISAMIRInfo::mappingImpl(yaml::IO &File) {
  File.mapOptional("returnOffset", ReturnOffset, std::string());
  File.mapOptional("outgoingWords", OutgoingWords);
  File.mapOptional("notes", Notes);
}

static std::string escapeBytes(StringRef Text) {
  std::string Escaped;
  raw_string_ostream OS(Escaped);
  printEscapedString(Text, OS);
  return Escaped;
}

/// The result lives as long as \p MF.
static StringRef unescapeBytes(StringRef Text, MachineFunction &MF) {
  std::string Bytes;
  while (!Text.empty()) {
    uint8_t Byte = Text.front();
    bool IsCode = Byte == '\\' && Text.size() >= 3 &&
                  tryGetHexFromNibbles(Text[1], Text[2], Byte);
    Bytes += char(Byte);
    Text = Text.drop_front(IsCode ? 3 : Text.starts_with("\\\\") ? 2 : 1);
  }
  return {MF.createExternalSymbolName(Bytes), Bytes.size()};
}

static bool isAboutVariable(PISANote::KindType Kind) {
  return Kind == PISANote::Variable || Kind == PISANote::EndVariable;
}

PISAMIRInfo::PISAMIRInfo(const llvm::MachineFunction &MF) {
  const auto &Info = *MF.getInfo<PISAMachineFunctionInfo>();
  if (Info.ReturnOffset)
    ReturnOffset = "$r" + utostr(PISA::numberOf(Info.ReturnOffset));
  OutgoingWords = Info.OutgoingWords;
  for (const PISANote &Own : Info.Notes) {
    Note &Written = Notes.emplace_back();
    Written.Kind = Own.Kind;
    Written.Text = escapeBytes(Own.Text);
    Written.Type = escapeBytes(Own.Type);
    Written.HoldsAddress = Own.HoldsAddress;
    if (isAboutVariable(Own.Kind) && Own.Slot < 0)
      Written.FixedOffset = MF.getFrameInfo().getObjectOffset(Own.Slot);
    else if (isAboutVariable(Own.Kind))
      Written.StackObject = Own.Slot;
  }
}

static std::optional<int> findSlot(const PISAMIRInfo::Note &Note,
                                   const PerFunctionMIParsingState &State) {
  for (auto [Number, Slot] : State.StackObjectSlots)
    if (Number == Note.StackObject)
      return Slot;
  const MachineFrameInfo &Frame = State.MF.getFrameInfo();
  for (int Slot = Frame.getObjectIndexBegin(); Slot < 0; ++Slot)
    if (Frame.getObjectOffset(Slot) == Note.FixedOffset)
      return Slot;
  return std::nullopt;
}

[[noreturn]] static void refuseMIR(const MachineFunction &MF,
                                   const Twine &Reason) {
  report_fatal_error("in the MIR of '" + MF.getName() + "': " + Reason,
                     /*gen_crash_diag=*/false);
}

void PISAMIRInfo::restore(PerFunctionMIParsingState &State) const {
  auto &Info = PISAMachineFunctionInfo::of(State.MF);
  if (StringRef Name = ReturnOffset; !Name.empty()) {
    unsigned Number = 0;
    if (!Name.consume_front("$r") || Name.getAsInteger(10, Number) ||
        Number > PISA::numberOf(PISA::R31))
      refuseMIR(State.MF, "'" + ReturnOffset + "' is not a register");
    Info.ReturnOffset = PISA::registerNumbered(Number);
  }
  Info.OutgoingWords = OutgoingWords;
  for (const Note &Read : Notes) {
    std::optional<int> Slot =
        isAboutVariable(Read.Kind) ? findSlot(Read, State) : 0;
    if (!Slot)
      refuseMIR(State.MF, "note " + Twine(Info.Notes.size()) +
                              " names no object of the frame");
    Info.addNote({Read.Kind, unescapeBytes(Read.Text, State.MF),
                  unescapeBytes(Read.Type, State.MF), *Slot,
                  Read.HoldsAddress});
  }
}

void llvm::finishReadingMIR(MachineFunction &MF) {
  // Selection leaves both of these, and a file records neither.
  MF.getRegInfo().leaveSSA();
  MF.getProperties().set(MachineFunctionProperties::Property::TiedOpsRewritten);

  size_t NoteCount = PISAMachineFunctionInfo::of(MF).Notes.size();
  for (const MachineBasicBlock &MBB : MF)
    for (const MachineInstr &MI : MBB) {
      if (MI.getOpcode() != PISA::NOTE && MI.getOpcode() != PISA::CHECK)
        continue;
      unsigned Position =
          MI.getOpcode() == PISA::CHECK ? PISAOperand::Right + 1 : 0;
      // The machine verifier, which comes next, reports any other operand.
      if (Position >= MI.getNumOperands() || !MI.getOperand(Position).isImm())
        continue;
      if (int64_t Number = MI.getOperand(Position).getImm();
          uint64_t(Number) >= NoteCount)
        refuseMIR(MF, "there is no note " + Twine(Number));
    }
}
