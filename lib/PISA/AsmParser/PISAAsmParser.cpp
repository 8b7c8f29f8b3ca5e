//===- PISAAsmParser.cpp - Read PAL into a streamer -----------------------===//
//
// A line of PAL is some labels, then an instruction or .start, then a comment:
//
//     again: l_r_x':  ADDI $3, -table   ; all three parts are optional
//
// TableGen's matcher chooses the instruction and checks its operands. The lines
// are cut up here, and not by LLVM's lexer, because that reads GNU's syntax. It
// would take the apostrophe above for a quote and "1 -x" for one expression,
// and would obey macros and .include, which mean nothing to a PISA machine.
//
// As in all of LLVM's parsers, a function returns true after an error.
//
//===----------------------------------------------------------------------===//

#include "PISAAsmParser.h"
#include "MCTargetDesc/PISAMCTargetDesc.h"
#include "MCTargetDesc/PISATargetStreamer.h"
#include "PISAOperand.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/MC/MCContext.h"
#include "llvm/MC/MCExpr.h"
#include "llvm/MC/MCInstrInfo.h"
#include "llvm/MC/MCParser/MCTargetAsmParser.h"
#include "llvm/MC/MCSubtargetInfo.h"
#include "llvm/MC/MCSymbol.h"

extern "C" {
#include "rpl/Image.h"
#include "rpl/Support/Suggest.h"
}

using namespace llvm;

constexpr StringLiteral Separators = " ,\t\v\f";

static SMLoc placeOf(StringRef Token) {
  return SMLoc::getFromPointer(Token.begin());
}

static std::string quoted(StringRef Token) {
  constexpr size_t Longest = 64;
  return "'" + Token.take_front(Longest).str() + "'";
}

static bool isLabelName(StringRef Name) {
  return rpl_image_is_label(Name.data(), Name.size());
}

namespace {
class PISAAsmParser : public MCTargetAsmParser {
public:
  enum PISAMatchResultTy {
    Match_Dummy = FIRST_TARGET_MATCH_RESULT_TY,
#define GET_OPERAND_DIAGNOSTIC_TYPES
#include "PISAGenAsmMatcher.inc"
  };

  PISAAsmParser(MCStreamer &Out, const MCInstrInfo &MII)
      : MCTargetAsmParser(*Out.getContext().getTargetOptions(),
                          *Out.getContext().getSubtargetInfo(), MII),
        Out(Out), Context(Out.getContext()) {
    setAvailableFeatures(ComputeAvailableFeatures(STI->getFeatureBits()));
  }

  void parseLine(StringRef Line);

private:
#define GET_ASSEMBLER_HEADER
#include "PISAGenAsmMatcher.inc"

  ParseStatus tryParseRegister(MCRegister &Reg, SMLoc &Start,
                               SMLoc &End) override;
  bool parseRegister(MCRegister &Reg, SMLoc &Start, SMLoc &End) override {
    return !tryParseRegister(Reg, Start, End).isSuccess();
  }
  bool ParseInstruction(ParseInstructionInfo &, StringRef Name, SMLoc NameLoc,
                        OperandVector &Operands) override;
  bool MatchAndEmitInstruction(SMLoc NameLoc, unsigned &Opcode,
                               OperandVector &Operands, MCStreamer &Streamer,
                               uint64_t &Culprit, bool) override;

  void advance();
  bool error(SMLoc Place, const Twine &Message) {
    Context.reportError(Place, Message);
    return true;
  }
  void parseAnnotation(StringRef Text);
  bool parseLabel();
  bool parseStart();
  bool parseNumberOrLabel(MCOperand &Value);
  std::string suggestionFor(const std::string &Mnemonic) const;
  void warnIfNotInjective(const MCInst &MI, const OperandVector &Operands);

  MCStreamer &Out;
  MCContext &Context;
  StringRef Token; ///< Empty at the end of the statement
  StringRef Rest;  ///< What follows it, up to the comment
  bool FollowsAnnotation = false;
};
} // namespace

#define GET_REGISTER_MATCHER
#define GET_MATCHER_IMPLEMENTATION
#include "PISAGenAsmMatcher.inc"

void PISAAsmParser::advance() {
  Rest = Rest.ltrim(Separators);
  Token = Rest.take_front(Rest.find_first_of(Separators));
  Rest = Rest.drop_front(Token.size());
}

ParseStatus PISAAsmParser::tryParseRegister(MCRegister &Reg, SMLoc &Start,
                                            SMLoc &End) {
  if (!Token.starts_with("$"))
    return ParseStatus::NoMatch;
  Start = placeOf(Token);
  End = SMLoc::getFromPointer(Token.end());
  unsigned Number;
  if (Token.drop_front().getAsInteger(10, Number) ||
      Number > PISA::numberOf(PISA::R31))
    return error(Start, Twine(getMatchKindDiag(Match_InvalidRegister)) +
                            ", not " + quoted(Token));
  Reg = PISA::registerNumbered(Number);
  advance();
  return ParseStatus::Success;
}

/// A number is written as in C, and stands for a word: 0xFFFFFFFF is -1.
bool PISAAsmParser::parseNumberOrLabel(MCOperand &Value) {
  StringRef Text = Token;
  bool IsNegated = Text.consume_front("-");
  if (isLabelName(Text)) {
    const MCExpr *Label = MCSymbolRefExpr::create(
        Context.getOrCreateSymbol(Text), MCSymbolRefExpr::VK_None, Context,
        placeOf(Token));
    Value = MCOperand::createExpr(
        IsNegated ? MCUnaryExpr::createMinus(Label, Context) : Label);
  } else {
    std::string Digits = Token.str();
    char *End;
    long long Number = std::strtoll(Digits.c_str(), &End, 0);
    if (*End)
      return error(placeOf(Token),
                   "expected a number or a label, not " + quoted(Token));
    if (Number < -int64_t(UINT32_MAX) || Number > UINT32_MAX)
      return error(placeOf(Token), quoted(Token) + " does not fit in 32 bits");
    Value = MCOperand::createImm(SignExtend64<32>(Number));
  }
  advance();
  return false;
}

bool PISAAsmParser::ParseInstruction(ParseInstructionInfo &, StringRef Name,
                                     SMLoc NameLoc, OperandVector &Operands) {
  Operands.push_back(std::make_unique<PISAOperand>(Name, NameLoc));
  // The matcher takes three operands, and a fourth is enough for the error.
  constexpr size_t Enough = 4;
  while (!Token.empty() && Operands.size() <= Enough) {
    StringRef Text = Token;
    MCRegister Reg;
    SMLoc Start, End;
    ParseStatus Status = tryParseRegister(Reg, Start, End);
    MCOperand Value = MCOperand::createReg(Reg);
    if (Status.isFailure() || (Status.isNoMatch() && parseNumberOrLabel(Value)))
      return true;
    Operands.push_back(
        std::make_unique<PISAOperand>(Text, placeOf(Text), Value));
  }
  return false;
}

std::string PISAAsmParser::suggestionFor(const std::string &Mnemonic) const {
  RplSuggestion Nearest = {Mnemonic.c_str(), nullptr, 0};
  for (unsigned Opcode = 0; Opcode < MII.getNumOpcodes(); ++Opcode) {
    if (MII.get(Opcode).isPseudo())
      continue;
    // TableGen ends each name with a NUL.
    // NOLINTNEXTLINE(bugprone-suspicious-stringview-data-usage)
    rpl_suggest(&Nearest, MII.getName(Opcode).data());
  }
  return Nearest.best ? "; did you mean " + quoted(Nearest.best) + "?" : "";
}

/// Such a word can be encoded, and someone who tests a processor may want it.
void PISAAsmParser::warnIfNotInjective(const MCInst &MI,
                                       const OperandVector &Operands) {
  if (!MII.get(MI.getOpcode()).getNumDefs())
    return;
  MCRegister Changed = Operands[1]->getReg();
  for (const auto &Source : drop_begin(Operands, 2))
    if (Source->isReg() && Source->getReg() == Changed)
      return Context.reportWarning(
          Source->getStartLoc(),
          MII.getName(MI.getOpcode()) + " is not injective here: it changes $" +
              Twine(PISA::numberOf(Changed)) +
              " and also reads it, so it cannot be undone");
}

bool PISAAsmParser::MatchAndEmitInstruction(SMLoc NameLoc, unsigned &Opcode,
                                            OperandVector &Operands,
                                            MCStreamer &Streamer,
                                            uint64_t &Culprit, bool) {
  auto TextOf = [&](size_t Index) {
    return static_cast<PISAOperand &>(*Operands[Index]).getToken();
  };
  MCInst MI;
  MI.setLoc(NameLoc);
  unsigned Result = MatchInstructionImpl(Operands, MI, Culprit, false);
  if (Result == Match_Success) {
    warnIfNotInjective(MI, Operands);
    Opcode = MI.getOpcode();
    Streamer.emitInstruction(MI, *STI);
    return false;
  }
  std::string Name = TextOf(0).upper();
  if (Result == Match_MnemonicFail)
    return error(NameLoc,
                 "unknown instruction " + quoted(Name) + suggestionFor(Name));
  if (Culprit >= Operands.size())
    return error(Operands.back()->getEndLoc(), "too few operands for " + Name);
  SMLoc Place = Operands[Culprit]->getStartLoc();
  if (const char *Expected = getMatchKindDiag(PISAMatchResultTy(Result)))
    return error(Place, Twine(Expected) + ", not " + quoted(TextOf(Culprit)));
  return error(Place, "too many operands for " + Name);
}

bool PISAAsmParser::parseLabel() {
  StringRef Name = Token.drop_back();
  if (!isLabelName(Name))
    return error(placeOf(Name),
                 "a label cannot be empty, begin with a digit, a sign or '$', "
                 "or hold a control character");
  MCSymbol *Label = Context.getOrCreateSymbol(Name);
  if (Label->isDefined())
    return error(placeOf(Name),
                 "the label " + quoted(Name) + " is defined twice");
  Out.emitLabel(Label, placeOf(Name));
  advance();
  return false;
}

bool PISAAsmParser::parseStart() {
  advance();
  if (Token.empty() || Token.starts_with("-"))
    return error(placeOf(Token), "expected a label after .start");
  MCOperand Entry;
  if (parseNumberOrLabel(Entry))
    return true;
  if (!Token.empty())
    return error(placeOf(Token), "too many operands for .start");
  PISATargetStreamer::of(Out).emitStart(
      Entry.isExpr()
          ? *Entry.getExpr()
          : *MCConstantExpr::create(uint32_t(Entry.getImm()), Context));
  return false;
}

/// What an annotation says is the simulator's business.
void PISAAsmParser::parseAnnotation(StringRef Text) {
  if (rpl_image_is_annotation(Text.data(), Text.size()))
    PISATargetStreamer::of(Out).emitAnnotationLine(Text);
  else
    error(placeOf(Text), "an annotation cannot hold a control character");
}

void PISAAsmParser::parseLine(StringRef Line) {
  // A ";@+" that continues nothing is a mere comment.
  StringRef Text = Line.ltrim(Separators);
  FollowsAnnotation = Text.starts_with(";@+")
                          ? FollowsAnnotation && Line.starts_with(";")
                          : Text.starts_with(";@");
  if (FollowsAnnotation)
    return parseAnnotation(Text.drop_front(strlen(";@")));

  Rest = Text.split(';').first;
  for (advance(); Token.ends_with(":");)
    if (parseLabel())
      return;
  if (Token.equals_insensitive(".start")) {
    parseStart();
  } else if (!Token.empty()) {
    std::string Name = Token.lower();
    SMLoc NameLoc = placeOf(Token);
    ParseInstructionInfo Info;
    SmallVector<std::unique_ptr<MCParsedAsmOperand>, 5> Operands;
    unsigned Opcode;
    uint64_t Culprit;
    advance();
    if (!ParseInstruction(Info, Name, NameLoc, Operands))
      MatchAndEmitInstruction(NameLoc, Opcode, Operands, Out, Culprit, false);
  }
}

void llvm::parsePAL(StringRef Text, MCStreamer &Out, const MCInstrInfo &MII) {
  PISATargetStreamer::of(Out).beginProgram();
  PISAAsmParser Parser(Out, MII);
  for (StringRef Line : split(Text, '\n'))
    Parser.parseLine(Line);
}
