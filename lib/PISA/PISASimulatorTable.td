//===- PISASimulatorTable.td - Opcodes for pisa-sim --------*- tablegen -*-===//
// The simulator takes names, shapes, inverses and opcode numbers from the
// target's records, as an enum and an array that compile as C. What an
// instruction does is not here: lib/Sim/Opcodes.h says that by itself, so that
// the simulator stays an independent check of the compiler.
//
// A saved state holds a hash of these enumerators, so they must keep their values.
//===----------------------------------------------------------------------===//

include "PISA.td"

// These have no mnemonic and no encoding: ADDI backwards, and PendVM's
// departures from the instruction set.
let Inverse = "ADDI" in
def SUBI         : SimulatedOpcode<39, "ri">;
def PENDVM_SLTIX : SimulatedOpcode<40, "rri">;
def PENDVM_SRAX  : SimulatedOpcode<41, "rri">;
def PENDVM_SRAVX : SimulatedOpcode<42, "rrr">;

def Opcode : GenericEnum {
  let FilterClass = "SimulatedOpcode";
  let NameField = "Enumerator";
  let ValueField = "Row";
}

// Rows are sorted by their first field, so an Opcode is an index.
def opcode_info : GenericTable {
  let FilterClass = "SimulatedOpcode";
  let CppTypeName = "OpcodeInfo";
  let Fields = ["Number", "NumberWidth", "Mnemonic", "Shape",
                "InverseEnumerator"];
  string TypeOf_InverseEnumerator = "code";
}
