rpl_add_llvm_library(rplAnalysis
  Effects.cpp)
target_link_libraries(rplAnalysis PUBLIC rplIR)
