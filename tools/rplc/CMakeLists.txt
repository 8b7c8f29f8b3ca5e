add_executable(rplc Command.c Compile.c Heap.c Main.c Native.c Pisa.c)
target_link_libraries(rplc PRIVATE rplBackend rplNative rplFrontend rplSim Threads::Threads)
