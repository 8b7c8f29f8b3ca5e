include(${PROJECT_SOURCE_DIR}/cmake/RplLibrary.cmake)

rpl_add_llvm_library(rplReversible
  Builder.cpp
  ClassTable.cpp
  Cloner.cpp
  Ops.cpp
  Structure.cpp)
