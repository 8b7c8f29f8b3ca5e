rpl_add_llvm_library(rplTransforms
  CancelInverses.cpp
  Devirtualize.cpp
  Evaluate.cpp
  Inliner.cpp
  InvertOutput.cpp
  Outliner.cpp
  PromoteArguments.cpp
  PropagateConstants.cpp
  PropagateReceiver.cpp
  RecursionToLoop.cpp
  ReuseBlocks.cpp
  RotateLoops.cpp
  ShortenVariables.cpp
  SubstituteVariables.cpp
  UnrollLoops.cpp)
target_link_libraries(rplTransforms PUBLIC rplAnalysis)
target_include_directories(rplTransforms PRIVATE ../PISA)
