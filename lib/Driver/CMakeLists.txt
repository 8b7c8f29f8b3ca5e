# rplc links LLVM statically, which starts several times faster. The plugin is
# made of the same objects, and finds LLVM in the tool that loads it.
rpl_add_llvm_library(rplPipeline Pipeline.cpp Running.cpp)
target_link_libraries(rplPipeline PUBLIC rplPISA rplFrontend)
rpl_add_llvm_library(rplDriver Backend.cpp Diagnostics.cpp LLVMOptions.cpp
                     ParseIR.cpp PrintPipeline.cpp ReportWriter.cpp Warnings.cpp)
llvm_map_components_to_libnames(llvm_libraries asmparser asmprinter codegen ipo
                                linker selectiondag)
target_link_libraries(rplDriver PUBLIC rplPipeline ${llvm_libraries})
# Relocating LLVM and loading libraries would take longer than a small compile.
target_link_options(rplDriver INTERFACE -no-pie -static-libstdc++
                    LINKER:--as-needed,--gc-sections)

add_library(RPL MODULE Plugin.cpp)
set_target_properties(RPL PROPERTIES PREFIX "")
target_link_libraries(RPL PRIVATE rplPipeline)
