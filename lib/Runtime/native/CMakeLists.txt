# The archive that native executables are linked with. It holds the support
# library too, so that they need nothing else but the C library.
set(sources
  Arena.c BestFit.c Copying.c Explicit.c Failure.c FirstFit.c Generational.c
  Heap.c Manager.c MarkSweep.c NextFit.c Refcount.c Region.c Results.c
  Roots.c Segregated.c Space.c Stack.c Statistics.c Trace.c)
get_target_property(support_sources rplSupport SOURCES)
list(TRANSFORM support_sources PREPEND ${PROJECT_SOURCE_DIR}/lib/Support/)
add_compile_definitions(_DEFAULT_SOURCE)

add_library(rplNativeRuntime STATIC Main.c ${sources} ${support_sources})
set_target_properties(rplNativeRuntime PROPERTIES
  OUTPUT_NAME rplrt
  ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/rplc)
# Users' programs are linked without instrumentation, however rplc is built.
target_compile_options(rplNativeRuntime PRIVATE
  -O2 -fno-sanitize=all -fno-profile-instr-generate -fno-coverage-mapping)

# The tests in C take the sources with the build's own flags.
add_library(rplNativeUnderTest OBJECT ${sources})
target_include_directories(rplNativeUnderTest PUBLIC .)
foreach(subject Arena Collector)
  string(TOLOWER ${subject}-test program)
  add_executable(${program}
    ${PROJECT_SOURCE_DIR}/test/Native/Inputs/${subject}Test.c)
  target_link_libraries(${program} PRIVATE rplNativeUnderTest rplSupport)
  set_target_properties(${program} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/test/bin)
endforeach()
