rpl_add_llvm_library(rplNative
  Aliasing.cpp
  Calls.cpp
  InliningLimits.cpp
  Lowering.cpp
  Native.cpp
  Roots.cpp
  Runtime.cpp)
llvm_map_components_to_libnames(llvm_parts bitwriter codegen)
target_link_libraries(rplNative PUBLIC rplAnalysis ${llvm_parts})

add_dependencies(rplNative rplNativeRuntime)
