# What `rplc --run` needs: the loader, the machine and its error messages.
add_library(rplSim STATIC
  Annotations.c Backtrace.c Console.c Failure.c FastPath.c Loader.c Machine.c
  MachineMemory.c Opcodes.c Program.c Run.c Sparse.c Values.c)
target_link_libraries(rplSim PUBLIC rplSupport)

# The rest of pisa-sim, which brings json-c and libedit with it.
find_package(PkgConfig REQUIRED)
pkg_check_modules(SIM_DEPENDENCIES REQUIRED IMPORTED_TARGET json-c libedit)
add_library(rplSimTools STATIC
  Analysis/HeapDrawing.c Analysis/HeapInspector.c Analysis/HeapTracker.c
  Analysis/Invert.c Analysis/ObjectGraph.c Analysis/Profile.c
  Analysis/SavedState.c Analysis/Summary.c Analysis/Trace.c
  Debugger/Breakpoints.c Debugger/DataCommands.c Debugger/Debugger.c
  Debugger/Expression.c Debugger/Loans.c Debugger/MachineCommands.c
  Debugger/Motion.c Debugger/Position.c Debugger/SourceCommands.c)
target_include_directories(rplSimTools PUBLIC .)
target_link_libraries(rplSimTools PUBLIC rplSim PkgConfig::SIM_DEPENDENCIES)
