# What `rplc --run` needs: the loader, the machine and its error messages.
add_library(rplSim STATIC
  Annotations.c Backtrace.c Console.c Failure.c FastPath.c Loader.c Machine.c
  MachineMemory.c Opcodes.c Program.c Run.c Sparse.c Values.c)
target_link_libraries(rplSim PUBLIC rplSupport)
