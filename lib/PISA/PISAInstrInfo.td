//===- PISAInstrInfo.td - Instructions ---------------------*- tablegen -*-===//
// All of PISA, with each instruction's opcode number. No instruction has the
// number 0 or 63, so a small word of data never looks like one.
//
// The compiler must not select ORIX, SLTIX or the logical right shifts, which
// PendVM runs wrongly.
//===----------------------------------------------------------------------===//

// An update is its own inverse unless it names another.
let Group = Additive in {
  def ADD  : UpdateR<1>, UndoneBy<"SUB">;
  def SUB  : UpdateR<2>, UndoneBy<"ADD">;
  // Only the simulator has a SUBI. The compiler negates the immediate.
  let Inverse = "SUBI" in
  def ADDI : UpdateI<3>;
}

def NEG : Update<4>;

let Group = Toggling in {
  def XOR  : UpdateR<5>;
  def XORI : UpdateI<6>;
}

def RL  : Rotate<7>,   UndoneBy<"RR">;
def RR  : Rotate<8>,   UndoneBy<"RL">;
def RLV : UpdateR<9>,  UndoneBy<"RRV">;
def RRV : UpdateR<10>, UndoneBy<"RLV">;

let Group = Toggling in {
  def ANDX  : UpdateRR<11>;
  def ANDIX : UpdateRI<12>;
  def ORX   : UpdateRR<13>;
  def ORIX  : UpdateRI<14>;
  def NORX  : UpdateRR<15>;
  def SLTX  : UpdateRR<16>;
  def SLTIX : UpdateRI<17>;
  def SLLX  : Shift<18>;
  def SLLVX : UpdateRR<19>;
  def SRLX  : Shift<20>;
  def SRLVX : UpdateRR<21>;
  def SRAX  : Shift<22>;
  def SRAVX : UpdateRR<23>;
}

def BEQ  : BranchRR<24>, Opposite<"BNE">;
def BNE  : BranchRR<25>, Opposite<"BEQ">;
def BGEZ : BranchR<26>,  Opposite<"BLTZ">;
def BGTZ : BranchR<27>,  Opposite<"BLEZ">;
def BLEZ : BranchR<28>,  Opposite<"BGTZ">;
def BLTZ : BranchR<29>,  Opposite<"BGEZ">;
def BRA  : Branch<30>;
def RBRA : Branch<31>;

let mayLoad = true, mayStore = true in
def EXCH   : UpdateR<32>;
def SWAPBR : Update<33>;

def SHOW : Encoded<34, (outs), (ins GPR:$rs), " $rs", "r"> {
  bits<5> rs;
  let Inst{25-21} = rs;
}
def : MnemonicAlias<"out", "show">;
def : MnemonicAlias<"output", "show">;

// Prints and erases its register, so it cannot be undone.
def EMIT : Update<35>;

let Inverse = "FINISH" in
def START  : Encoded<36, (outs), (ins), "", "">;
let Inverse = "START" in
def FINISH : Encoded<37, (outs), (ins), "", "">;

// The operand is the whole word, so the number is only a row of the simulator's
// table, and the disassembler must be told which words are data.
let isAsmParserOnly = true in
def DATA : Encoded<38, (outs), (ins word32:$word), " $word", "i", word32.Width> {
  bits<32> word;
  let Inst = word;
}

//===----------------------------------------------------------------------===//
// Ownership
//===----------------------------------------------------------------------===//

// A value is born from zero, and is zero again when it ends. Neither emits code.
def ZERO : Pseudo<(outs GPR:$rd), (ins)>, UndoneBy<"FREE">;
def FREE : Pseudo<(outs), (ins GPR:$rs)>, UndoneBy<"ZERO">;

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
  def CALL   : Pseudo<(outs), (ins label:$callee, i32imm:$stack_arguments)>,
               UndoneBy<"UNCALL">;
  def UNCALL : Pseudo<(outs), (ins label:$callee, i32imm:$stack_arguments)>,
               UndoneBy<"CALL">;
}

//===----------------------------------------------------------------------===//
// The frame, until it is laid out
//===----------------------------------------------------------------------===//

defvar FrameWord = (ins i32imm:$slot, i32imm:$offset);

// Add or subtract the address of a word. A number for $slot means the first word
// above the frame.
def ADD_FRAME : PseudoUpdate<FrameWord>, UndoneBy<"SUB_FRAME">;
def SUB_FRAME : PseudoUpdate<FrameWord>, UndoneBy<"ADD_FRAME">;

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
