//===- PISARegisterInfo.td - Registers ---------------------*- tablegen -*-===//
// A register that holds no value holds zero. $0 always does, and $1 is the stack
// pointer; --regs reserves the high end of the rest.
//===----------------------------------------------------------------------===//

foreach Number = 0...31 in
def R#Number : Register<"$"#Number> {
  let Namespace = "PISA";
  let HWEncoding = Number;
}

def GPR : RegisterClass<"PISA", [i32], 32,
                        (add (sequence "R%u", 2, 31), R0, R1)> {
  let DiagnosticType = "InvalidRegister";
  let DiagnosticString = "expected a register from $0 to $31";
}
