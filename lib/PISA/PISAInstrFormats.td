//===- PISAInstrFormats.td - Shapes of instructions --------*- tablegen -*-===//
// An instruction is one word. Its registers follow the opcode in the order in
// which they are written, a number lies at the low end, and other bits are zero:
//
//     31     26 25   21 20   16 15   11 10        0
//     | opcode | first | second| third |          |
//     | opcode | first | second| immediate, offset|
//     | opcode |      offset of BRA and RBRA      |
//
// The widths are Frank's. The positions and the opcode numbers are ours, and
// stored images depend on them; docs/pisa-mc.md lists them.
//===----------------------------------------------------------------------===//

include "llvm/TableGen/SearchableTable.td"

//===----------------------------------------------------------------------===//
// Operands
//===----------------------------------------------------------------------===//

class NumberClass<string name, string predicate, string expected>
    : AsmOperandClass {
  let Name = name;
  let PredicateMethod = predicate;
  let RenderMethod = "addNumberOperands";
  let DiagnosticType = "Invalid" # name;
  let DiagnosticString = "expected " # expected;
}

def SImm16Class : NumberClass<"SImm16", "isNumberIn<-32768, 32767>",
                              "a number from -32768 to 32767 or a label">;
def UImm5Class  : NumberClass<"UImm5", "isNumberIn<0, 31>",
                              "an amount from 0 to 31">;
def WordClass   : NumberClass<"Word", "isImm", "a number or a label">;

// A field that holds a number. Only the assembler holds it to its width: unless
// the subtarget says otherwise, the compiler writes immediates of 32 bits.
class NumberField<ValueType type, int width, AsmOperandClass syntax>
    : Operand<type> {
  int Width = width;
  let ParserMatchClass = syntax;
  let EncoderMethod = "encodeNumber<PISA::fixup_" # NAME # ">";
}

let OperandType = "OPERAND_IMMEDIATE" in {
  let DecoderMethod = "decodeSigned<16>" in
  def simm16 : NumberField<i32, 16, SImm16Class>;
  def uimm5  : NumberField<i32, 5, UImm5Class>;
  def word32 : NumberField<i32, 32, WordClass>;
}

// A target is written as an address, and held as its distance from the branch.
let DecoderMethod = "decodeTarget<16>" in
def offset16 : NumberField<OtherVT, 16, WordClass>;
let DecoderMethod = "decodeTarget<26>" in
def offset26 : NumberField<OtherVT, 26, WordClass>;

def label : Operand<OtherVT>;

//===----------------------------------------------------------------------===//
// What all instructions have
//===----------------------------------------------------------------------===//

// Updates of one register commute if they are of the same group.
class UpdateGroup<bits<2> value> { bits<2> Value = value; }
def NoGroup  : UpdateGroup<0>;
def Additive : UpdateGroup<1>;
def Toggling : UpdateGroup<2>;

class PISAInst<dag outs, dag ins, string asm> : Instruction {
  let Namespace = "PISA";
  let OutOperandList = outs;
  let InOperandList = ins;
  let AsmString = asm;
  // To LLVM an instruction whose result is unused is dead; here it has cleared
  // a register.
  let hasSideEffects = true;
  let mayLoad = false;
  let mayStore = false;

  UpdateGroup Group = NoGroup;
  let TSFlags{1-0} = Group.Value;
}

class Pseudo<dag outs, dag ins> : PISAInst<outs, ins, ""> {
  let isPseudo = true;
  let isCodeGenOnly = true;
}

class PseudoUpdate<dag operands>
    : Pseudo<(outs GPR:$rd), !con((ins GPR:$old), operands)> {
  let Constraints = "$rd = $old";
}

// What the simulator is told of an opcode; see PISASimulatorTable.td. A shape has
// a letter for each operand: r is a register, i an immediate and l a target.
class SimulatedOpcode<bits<6> number, string shape, int width = 0> {
  bits<6> Number = number;
  string Mnemonic = NAME;
  string Shape = shape;
  bits<6> NumberWidth = width;
  string Inverse = NAME; // What runs in its place backwards

  int Row = !sub(number, 1);
  string Enumerator = "OP_" # NAME;
  string InverseEnumerator = "OP_" # Inverse;
}

class Encoded<bits<6> number, dag outs, dag ins, string operands, string shape,
              int width = 0>
    : PISAInst<outs, ins, NAME # operands>,
      SimulatedOpcode<number, shape, width> {
  let Size = 4;
  field bits<32> Inst = 0;
  field bits<32> SoftFail = 0;
  let Inst{31-26} = number;
}

//===----------------------------------------------------------------------===//
// Updates. One changes $rd in place, and is injective if no other operand is $rd.
//===----------------------------------------------------------------------===//

class Update<bits<6> number, dag operands = (ins), string asm = "",
             string shape = "", int width = 0>
    : Encoded<number, (outs GPR:$rd), !con((ins GPR:$old), operands),
              " $rd" # asm, "r" # shape, width> {
  let Constraints = "$rd = $old";
  bits<5> rd;
  let Inst{25-21} = rd;
}

class UpdateR<bits<6> number> : Update<number, (ins GPR:$rs), " $rs", "r"> {
  bits<5> rs;
  let Inst{20-16} = rs;
}

class UpdateRR<bits<6> number>
    : Update<number, (ins GPR:$rs, GPR:$rt), " $rs $rt", "rr"> {
  bits<5> rs;
  bits<5> rt;
  let Inst{20-16} = rs;
  let Inst{15-11} = rt;
}

class UpdateI<bits<6> number>
    : Update<number, (ins simm16:$imm), " $imm", "i", simm16.Width> {
  bits<16> imm;
  let Inst{15-0} = imm;
}

class UpdateRI<bits<6> number>
    : Update<number, (ins GPR:$rs, simm16:$imm), " $rs $imm", "ri",
             simm16.Width> {
  bits<5> rs;
  bits<16> imm;
  let Inst{20-16} = rs;
  let Inst{15-0} = imm;
}

class Rotate<bits<6> number>
    : Update<number, (ins uimm5:$imm), " $imm", "i", uimm5.Width> {
  bits<5> imm;
  let Inst{4-0} = imm;
}

class Shift<bits<6> number>
    : Update<number, (ins GPR:$rs, uimm5:$imm), " $rs $imm", "ri",
             uimm5.Width> {
  bits<5> rs;
  bits<5> imm;
  let Inst{20-16} = rs;
  let Inst{4-0} = imm;
}

//===----------------------------------------------------------------------===//
// Branches. One lands on a partner that cancels it, so it is no terminator: these
// exist only once a routine is one straight list.
//===----------------------------------------------------------------------===//

class Branch<bits<6> number>
    : Encoded<number, (outs), (ins offset26:$target), " $target", "l",
              offset26.Width> {
  bits<26> target;
  let Inst{25-0} = target;
}

class BranchR<bits<6> number, dag operands = (ins), string asm = "",
              string shape = "">
    : Encoded<number, (outs),
              !con((ins GPR:$rs), operands, (ins offset16:$target)),
              " $rs" # asm # " $target", "r" # shape # "l", offset16.Width> {
  bits<5> rs;
  bits<16> target;
  let Inst{25-21} = rs;
  let Inst{15-0} = target;
}

class BranchRR<bits<6> number> : BranchR<number, (ins GPR:$rt), " $rt", "r"> {
  bits<5> rt;
  let Inst{20-16} = rt;
}

//===----------------------------------------------------------------------===//
// Opposites
//===----------------------------------------------------------------------===//

// Names the opcode that undoes this one, or that tests the opposite condition.
class Opposite<string other> {
  Instruction Opcode = !cast<Instruction>(NAME);
  string Other = other;
}

class UndoneBy<string other> : Opposite<other> { string Inverse = other; }

def OppositeTable : GenericTable {
  let FilterClass = "Opposite";
  let Fields = ["Opcode", "Other"];
  string TypeOf_Other = "code";
  let PrimaryKey = ["Opcode"];
  let PrimaryKeyName = "lookUpOpposite";
}
