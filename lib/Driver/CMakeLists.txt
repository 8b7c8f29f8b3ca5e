# None of these libraries brings LLVM. rplc links it statically, rplc-shared
# links the shared library, and RPL.so finds it in the tool that loads it.
rpl_add_llvm_library(rplPipeline ExtensionPoints.cpp Extensions.cpp
                     Instrumentation.cpp Pipeline.cpp Running.cpp)
target_link_libraries(rplPipeline PUBLIC rplPISA rplFrontend)
rpl_add_llvm_library(rplDriver Backend.cpp Diagnostics.cpp LLVMOptions.cpp
                     LoadPlugin.cpp ParseIR.cpp PrintPipeline.cpp
                     ReportWriter.cpp Timing.cpp Warnings.cpp)
target_link_libraries(rplDriver PUBLIC rplPipeline)

add_library(RPL MODULE Plugin.cpp)
set_target_properties(RPL PROPERTIES PREFIX "")
target_link_libraries(RPL PRIVATE rplPipeline)
