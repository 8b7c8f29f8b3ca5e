rpl_add_llvm_library(rplAnalysis
  CallOrder.cpp
  Effects.cpp)
target_link_libraries(rplAnalysis PUBLIC rplIR)
