//===- PISACallingConv.td - How arguments travel -----------*- tablegen -*-===//
// An uncall takes its arguments where a call leaves them, so every argument
// comes back in the place where it was passed, and there are no results. Stack
// arguments lie just below the callee's frame.
//
// CC_PISA serves at -O0 and for the arithmetic routines. Otherwise
// rpl-conventions chooses each routine's registers.
//
// No register is callee-saved. A call's mask names the registers that the callee
// really uses, and it finds them zero.
//===----------------------------------------------------------------------===//

def CC_PISA : CallingConv<[
  CCAssignToReg<[R2, R3, R4, R5, R6, R7, R8, R9]>,
  CCAssignToStack<4, 4>
]>;

def CSR_PISA : CalleeSavedRegs<(add)>;
