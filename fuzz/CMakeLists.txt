# libFuzzer targets; utils/fuzz.sh builds and runs them. None needs the
# optimizer or the code generator.
add_executable(fuzz-source Source.c)
target_link_libraries(fuzz-source PRIVATE rplFrontend LLVM)
target_link_options(fuzz-source PRIVATE -fsanitize=fuzzer)

foreach(subject Pal Debugger)
  string(TOLOWER fuzz-${subject} program)
  add_executable(${program} ${subject}.c Sandbox.c)
  target_link_libraries(${program} PRIVATE rplSimTools)
  target_link_options(${program} PRIVATE -fsanitize=fuzzer
    LINKER:--wrap=rpl_write_file,--wrap=rpl_try_read_text
    LINKER:--wrap=fork,--wrap=run_attended)
endforeach()

add_executable(fuzz-mc Assembler.c)
target_link_libraries(fuzz-mc PRIVATE rplAssembler rplSimTools)
target_link_options(fuzz-mc PRIVATE -fsanitize=fuzzer)
