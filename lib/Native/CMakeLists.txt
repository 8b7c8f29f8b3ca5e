rpl_add_llvm_library(rplNative
  Aliasing.cpp
  Calls.cpp
  InliningLimits.cpp
  Lowering.cpp
  Native.cpp
  Roots.cpp
  Runtime.cpp)
target_link_libraries(rplNative PUBLIC rplAnalysis)

add_dependencies(rplNative rplNativeRuntime)
