add_executable(rplc Command.c Compile.c Heap.c Main.c Native.c Pisa.c)
target_link_libraries(rplc PRIVATE rplDriver rplNative rplFrontend rplSim Threads::Threads)
