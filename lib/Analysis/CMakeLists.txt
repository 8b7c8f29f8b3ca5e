rpl_add_llvm_library(rplAnalysis
  CallOrder.cpp
  CostModel.cpp
  Effects.cpp
  Induction.cpp
  PointsTo.cpp)
target_link_libraries(rplAnalysis PUBLIC rplIR)
