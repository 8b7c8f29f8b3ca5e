//===- PISADisassembler.cpp - Turn a word into its instruction ------------===//

#include "PISADisassembler.h"
#include "MCTargetDesc/PISAFixups.h"
#include "MCTargetDesc/PISAMCTargetDesc.h"
#include "llvm/MC/MCDecoderOps.h"
#include "llvm/MC/MCDisassembler/MCDisassembler.h"
#include "llvm/MC/MCInst.h"
#include "llvm/MC/TargetRegistry.h"
#include "llvm/Support/Endian.h"

using namespace llvm;

#define DEBUG_TYPE "pisa-disassembler"

using DecodeStatus = MCDisassembler::DecodeStatus;

static DecodeStatus DecodeGPRRegisterClass(MCInst &MI, uint32_t Field, uint64_t,
                                           const MCDisassembler *) {
  MI.addOperand(MCOperand::createReg(PISA::registerNumbered(Field)));
  return MCDisassembler::Success;
}

template <unsigned Width>
static DecodeStatus decodeSigned(MCInst &MI, uint32_t Field, uint64_t,
                                 const MCDisassembler *) {
  MI.addOperand(MCOperand::createImm(SignExtend64<Width>(Field)));
  return MCDisassembler::Success;
}

template <unsigned Width>
static DecodeStatus decodeTarget(MCInst &MI, uint32_t Field, uint64_t Address,
                                 const MCDisassembler *) {
  MI.addOperand(
      MCOperand::createImm(int64_t(Address) + SignExtend64<Width>(Field)));
  return MCDisassembler::Success;
}

#include "PISAGenDisassemblerTables.inc"

namespace {
struct PISADisassembler : MCDisassembler {
  using MCDisassembler::MCDisassembler;

  DecodeStatus getInstruction(MCInst &MI, uint64_t &Size,
                              ArrayRef<uint8_t> Bytes, uint64_t Address,
                              raw_ostream &) const override {
    Size = std::min<uint64_t>(Bytes.size(), PISA::InstructionBytes);
    if (Size < PISA::InstructionBytes)
      return Fail;
    return decodeInstruction(DecoderTable32, MI,
                             support::endian::read32le(Bytes.data()), Address,
                             this, STI);
  }
};
} // namespace

void llvm::registerPISADisassembler() {
  TargetRegistry::RegisterMCDisassembler(
      getThePISATarget(),
      [](const Target &, const MCSubtargetInfo &STI, MCContext &Context)
          -> MCDisassembler * { return new PISADisassembler(STI, Context); });
}

#undef DEBUG_TYPE
