//===- PISAInstrInfo.td - Instructions ---------------------*- tablegen -*-===//
// The subset of PISA that PendVM runs correctly. It leaves out ORIX, SLTIX and
// the logical right shifts.
//===----------------------------------------------------------------------===//

let Group = Additive in {
  def ADD  : UpdateR;
  def SUB  : UpdateR;
  def ADDI : UpdateI;
}

let Group = Toggling in {
  def XOR   : UpdateR;
  def XORI  : UpdateI;
  def ANDX  : UpdateRR;
  def ANDIX : UpdateRI;
  def ORX   : UpdateRR;
  def SLTX  : UpdateRR;
  def SLLX  : UpdateRI;
  def SLLVX : UpdateRR;
  def SRAX  : UpdateRI;
  def SRAVX : UpdateRR;
}

def NEG : Update<(ins), "">;
def RL  : UpdateI;
def RR  : UpdateI;
def RLV : UpdateR;
def RRV : UpdateR;

let mayLoad = true, mayStore = true in
def EXCH : UpdateR;

def BRA  : Branch<(ins), "">;
def RBRA : Branch<(ins), "">;
def BEQ  : BranchRR;
def BNE  : BranchRR;
def BGEZ : BranchR;
def BLTZ : BranchR;
def BGTZ : BranchR;
def BLEZ : BranchR;
def SWAPBR : Update<(ins), "">;

def SHOW   : PISAInst<(outs), (ins GPR:$rs), "SHOW $rs">;
def START  : PISAInst<(outs), (ins), "START">;
def FINISH : PISAInst<(outs), (ins), "FINISH">;
def DATA   : PISAInst<(outs), (ins i32imm:$word), "DATA $word">;

//===----------------------------------------------------------------------===//
// Ownership
//===----------------------------------------------------------------------===//

// A value is born from zero, and is zero again when it ends. Neither emits code.
def ZERO : Pseudo<(outs GPR:$rd), (ins)>;
def FREE : Pseudo<(outs), (ins GPR:$rs)>;

//===----------------------------------------------------------------------===//
// Control flow, until the branches are paired. A condition is the opcode of a
// branch and its registers; the branches that test one register ignore $rt.
//===----------------------------------------------------------------------===//

defvar Condition = (ins i32imm:$branch, GPR:$rs, GPR:$rt);
defvar Edges = (ins label:$if_true, label:$if_false);

let isTerminator = true, isBarrier = true in {
  let isBranch = true in {
    def JUMP  : Pseudo<(outs), (ins label:$target)>;
    def SPLIT : Pseudo<(outs), !con(Condition, Edges)>;
  }
  let isReturn = true in
  def RETURN : Pseudo<(outs), (ins)>;
}

// The mirror image of SPLIT: the condition tells which predecessor ran.
def JOIN : Pseudo<(outs), !con(Condition, Edges, (ins i32imm:$heads_loop))>;

// Halts unless the condition holds. Two registers or numbers follow, which the
// note's text may mention.
def CHECK : Pseudo<(outs), !con(Condition, (ins i32imm:$note, variable_ops))>;

let isCall = true in {
  def CALL   : Pseudo<(outs), (ins label:$callee, i32imm:$stack_arguments)>;
  def UNCALL : Pseudo<(outs), (ins label:$callee, i32imm:$stack_arguments)>;
}

//===----------------------------------------------------------------------===//
// The frame, until it is laid out
//===----------------------------------------------------------------------===//

defvar FrameWord = (ins i32imm:$slot, i32imm:$offset);

// Add or subtract the address of a word. A number for $slot means the first word
// above the frame.
def ADD_FRAME : PseudoUpdate<FrameWord>;
def SUB_FRAME : PseudoUpdate<FrameWord>;

let mayLoad = true, mayStore = true in {
  def EXCH_FRAME : PseudoUpdate<FrameWord>;
  def EXCH_OUTGOING : PseudoUpdate<(ins i32imm:$argument)>;
}

// What the register allocator asks for. They overwrite, so twin repair replaces
// them.
let hasSideEffects = false in {
  let mayStore = true in
  def SPILL : Pseudo<(outs), (ins GPR:$rs, i32imm:$slot)>;
  let mayLoad = true in
  def RELOAD : Pseudo<(outs GPR:$rd), (ins i32imm:$slot)>;
}

// An annotation for the simulator, with the registers or numbers that it names.
let isMeta = true in
def NOTE : Pseudo<(outs), (ins i32imm:$note, variable_ops)>;

//===----------------------------------------------------------------------===//
// Inverses. ADDI is undone by its negated immediate, and any other update that
// is not listed by itself.
//===----------------------------------------------------------------------===//

defm Add      : Opposites<ADD, SUB>;
defm Rotate   : Opposites<RL, RR>;
defm RotateBy : Opposites<RLV, RRV>;
defm Address  : Opposites<ADD_FRAME, SUB_FRAME>;
defm Own      : Opposites<ZERO, FREE>;
defm Call     : Opposites<CALL, UNCALL>;

defm Equal    : Opposites<BEQ, BNE>;
defm Negative : Opposites<BLTZ, BGEZ>;
defm Positive : Opposites<BGTZ, BLEZ>;
