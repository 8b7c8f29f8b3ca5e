rpl_add_llvm_library(rplAnalysis
  Assumptions.cpp
  CallOrder.cpp
  CostModel.cpp
  Dependence.cpp
  Effects.cpp
  EntryFacts.cpp
  Facts.cpp
  FactsOfControl.cpp
  FactsOfStatements.cpp
  Induction.cpp
  PointState.cpp
  PointsTo.cpp
  Printers.cpp
  Symbols.cpp
  Versions.cpp)
target_link_libraries(rplAnalysis PUBLIC rplIR)
