//===- PISAInstrFormats.td - Shapes of instructions --------*- tablegen -*-===//

include "llvm/TableGen/SearchableTable.td"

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

// An update changes $rd in place. It is injective if no other operand is $rd.
class Update<dag operands, string asm>
    : PISAInst<(outs GPR:$rd), !con((ins GPR:$old), operands),
               NAME # " $rd" # asm> {
  let Constraints = "$rd = $old";
}

class UpdateR  : Update<(ins GPR:$rs), " $rs">;
class UpdateI  : Update<(ins i32imm:$imm), " $imm">;
class UpdateRR : Update<(ins GPR:$rs, GPR:$rt), " $rs $rt">;
class UpdateRI : Update<(ins GPR:$rs, i32imm:$imm), " $rs $imm">;

class PseudoUpdate<dag operands> : Update<operands, ""> {
  let isPseudo = true;
  let isCodeGenOnly = true;
}

def label : Operand<OtherVT>;

// A branch lands on a partner that cancels it, so it is no terminator: these
// exist only once a routine is one straight list.
class Branch<dag operands, string asm>
    : PISAInst<(outs), !con(operands, (ins label:$target)),
               NAME # asm # " $target">;
class BranchR  : Branch<(ins GPR:$rs), " $rs">;
class BranchRR : Branch<(ins GPR:$rs, GPR:$rt), " $rs $rt">;

// The opcode that undoes another, or that tests the opposite condition.
class Opposite<Instruction opcode, Instruction other> {
  Instruction Opcode = opcode;
  Instruction Other = other;
}

multiclass Opposites<Instruction a, Instruction b> {
  def _forward : Opposite<a, b>;
  def _backward : Opposite<b, a>;
}

def OppositeTable : GenericTable {
  let FilterClass = "Opposite";
  let Fields = ["Opcode", "Other"];
  let PrimaryKey = ["Opcode"];
  let PrimaryKeyName = "lookUpOpposite";
}
