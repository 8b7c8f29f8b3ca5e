rpl_add_llvm_library(rplIR
  Builder.cpp
  ClassTable.cpp
  Cloner.cpp
  Ops.cpp
  Structure.cpp
  Verifier.cpp)
