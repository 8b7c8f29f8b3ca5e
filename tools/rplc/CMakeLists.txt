add_executable(rplc Command.c Compile.c HostMemory.c Main.c Native.c Pisa.c Scratch.c)
target_link_libraries(rplc PRIVATE rplDriver rplNative rplFrontend rplSim Threads::Threads)
