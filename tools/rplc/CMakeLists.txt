set(sources Command.c Compile.c Destination.c HostMemory.c Input.c Installation.c
            LLVMOptions.c Main.c Native.c Pisa.c Plugins.c ResponseFile.c Scratch.c)
set(libraries rplDriver rplNative rplFrontend rplSim Threads::Threads)

# Relocating LLVM and loading libraries would take longer than a small compile,
# so rplc links it statically.
add_executable(rplc ${sources})
llvm_map_components_to_libnames(llvm_parts asmparser asmprinter bitreader bitwriter
                                codegen ipo linker passes selectiondag)
add_library(rplStaticLLVM INTERFACE)
target_link_libraries(rplStaticLLVM INTERFACE ${llvm_parts})
target_link_options(rplStaticLLVM INTERFACE -no-pie -static-libstdc++
                    LINKER:--as-needed,--gc-sections)
target_link_libraries(rplc PRIVATE ${libraries} rplStaticLLVM)

# A plugin may use any part of LLVM, and of our own code. So for -fplugin, rplc
# hands over to this copy, which has the shared LLVM and exports its symbols.
add_executable(rplc-shared ${sources})
target_compile_definitions(rplc-shared PRIVATE RPL_SHARED_LLVM=1)
target_link_libraries(rplc-shared PRIVATE ${libraries} LLVM ${CMAKE_DL_LIBS})
set_target_properties(rplc-shared PROPERTIES
  ENABLE_EXPORTS ON
  EXPORT_COMPILE_COMMANDS OFF # The linter is to read each file once.
  INSTALL_RPATH_USE_LINK_PATH ON
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/libexec)
