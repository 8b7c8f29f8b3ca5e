rpl_tablegen(SimulatorTable -gen-searchable-tables PISASimulatorTable.td)
add_custom_target(rplOpcodeTable DEPENDS ${tables})

# What `rplc --run` needs: the loader, the machine and its error messages.
add_library(rplSim STATIC
  Annotations.c Backtrace.c Console.c Failure.c FastPath.c ImageLoader.c
  Loader.c Machine.c MachineMemory.c Opcodes.c Program.c Run.c Sparse.c Values.c)
add_dependencies(rplSim rplOpcodeTable)
target_include_directories(rplSim SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(rplSim PUBLIC rplImage rplSupport)

# The rest of pisa-sim, which brings libedit with it.
find_package(PkgConfig REQUIRED)
pkg_check_modules(SIM_DEPENDENCIES REQUIRED libedit)
add_library(rplSimTools STATIC
  Analysis/Footprint.c Analysis/FreeOrder.c
  Analysis/Graphviz.c Analysis/HeapDrawing.c Analysis/HeapInspector.c
  Analysis/Confirm.c Analysis/Graphviz.c Analysis/HeapDrawing.c
  Analysis/HeapInspector.c
  Analysis/HeapTracker.c Analysis/Invert.c Analysis/JsonReader.c
  Analysis/ObjectGraph.c Analysis/Profile.c Analysis/SavedState.c
  Analysis/Summary.c Analysis/Trace.c Debugger/Breakpoints.c
  Debugger/DataCommands.c Debugger/Debugger.c Debugger/Expression.c
  Debugger/History.c Debugger/Loans.c Debugger/MachineCommands.c
  Debugger/Motion.c Debugger/Position.c Debugger/Scope.c Debugger/Session.c
  Debugger/SourceCommands.c Debugger/Value.c)
target_link_libraries(rplSimTools PUBLIC m)
target_include_directories(rplSimTools PUBLIC .)
target_include_directories(rplSimTools SYSTEM PUBLIC
                           ${SIM_DEPENDENCIES_INCLUDE_DIRS})
target_link_directories(rplSimTools PUBLIC ${SIM_DEPENDENCIES_LIBRARY_DIRS})

# Loading four shared libraries takes longer than a small program's whole run, so
# their archives are linked where they exist.
include(CheckCSourceCompiles)
set(archives -Wl,-Bstatic -ledit -ltinfo -lbsd -lmd -Wl,-Bdynamic)
set(CMAKE_REQUIRED_LIBRARIES ${archives})
check_c_source_compiles(
  "char *readline(const char *); int main(void) { return !readline(0); }"
  HAVE_SIM_ARCHIVES)
if(HAVE_SIM_ARCHIVES)
  target_link_libraries(rplSimTools PUBLIC rplSim ${archives})
else()
  target_link_libraries(rplSimTools PUBLIC rplSim ${SIM_DEPENDENCIES_LIBRARIES})
endif()
