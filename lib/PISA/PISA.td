//===- PISA.td - The Pendulum instruction set --------------*- tablegen -*-===//

include "llvm/Target/Target.td"

include "PISARegisterInfo.td"
include "PISAInstrFormats.td"
include "PISAInstrInfo.td"
include "PISACallingConv.td"

def : ProcessorModel<"generic", NoSchedModel, []>;

def PISAInstrInfo : InstrInfo {
  let guessInstructionProperties = false;
}

def PISAAsmParser : AsmParser {
  let ShouldEmitMatchRegisterName = false;
}

def PISA : Target {
  let InstructionSet = PISAInstrInfo;
  let AssemblyParsers = [PISAAsmParser];
}
