rpl_add_llvm_library(rplIR
  Builder.cpp
  Checks.cpp
  ClassTable.cpp
  Cloner.cpp
  Messages.cpp
  Ops.cpp
  Structure.cpp
  Verifier.cpp)
target_link_libraries(rplIR PUBLIC rplSupport)
