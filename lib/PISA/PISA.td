//===- PISA.td - The Pendulum instruction set --------------*- tablegen -*-===//

include "llvm/Target/Target.td"

include "PISARegisterInfo.td"
include "PISAInstrFormats.td"
include "PISAInstrInfo.td"
include "PISACallingConv.td"

def FeatureNarrowFields
    : SubtargetFeature<"narrow-fields", "HasNarrowFields", "true",
                       "Immediates and conditional offsets have 16 bits">;

def : ProcessorModel<"generic", NoSchedModel, []>;
def : ProcessorModel<"pendvm", NoSchedModel, []>;
def : ProcessorModel<"pendulum", NoSchedModel, [FeatureNarrowFields]>;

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
