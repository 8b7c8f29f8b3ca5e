add_executable(pisa-mc main.c)
target_link_libraries(pisa-mc PRIVATE rplAssembler)
