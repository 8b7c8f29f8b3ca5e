//===- PISAOperand.h - A token of PAL, as the matcher sees it ---*- C++ -*-===//

#ifndef RPL_PISA_ASMPARSER_PISAOPERAND_H
#define RPL_PISA_ASMPARSER_PISAOPERAND_H

#include "llvm/MC/MCInst.h"
#include "llvm/MC/MCParser/MCParsedAsmOperand.h"
#include "llvm/MC/MCRegister.h"
#include "llvm/Support/raw_ostream.h"

namespace llvm {
/// A register, a number or a label. One with no value is the mnemonic.
class PISAOperand : public MCParsedAsmOperand {
public:
  PISAOperand(StringRef Text, SMLoc Start, MCOperand Value = {})
      : Text(Text), Start(Start), Value(Value) {}

  bool isToken() const override { return !Value.isValid(); }
  bool isReg() const override { return Value.isReg(); }
  bool isImm() const override { return Value.isImm() || Value.isExpr(); }
  bool isMem() const override { return false; }

  /// A label passes for now, and is checked when its address is known.
  template <int Least, int Most> bool isNumberIn() const {
    return Value.isExpr() ||
           (Value.isImm() && Value.getImm() >= Least && Value.getImm() <= Most);
  }

  StringRef getToken() const { return Text; }
  MCRegister getReg() const override { return Value.getReg(); }
  SMLoc getStartLoc() const override { return Start; }
  SMLoc getEndLoc() const override {
    return SMLoc::getFromPointer(Start.getPointer() + Text.size());
  }
  void print(raw_ostream &OS) const override { OS << Text; }

  void addRegOperands(MCInst &MI, unsigned) const { MI.addOperand(Value); }

  /// An instruction has at most one number, and an error in its fixup is to
  /// point there. So that becomes the instruction's place.
  void addNumberOperands(MCInst &MI, unsigned) const {
    MI.addOperand(Value);
    MI.setLoc(Start);
  }

private:
  StringRef Text;
  SMLoc Start;
  MCOperand Value;
};
} // namespace llvm

#endif
