add_executable(pisa-sim CommandLine.c main.c)
target_link_libraries(pisa-sim PRIVATE rplSimTools)
