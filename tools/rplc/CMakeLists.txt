if(NOT TARGET rplBackend)
  return()
endif()

find_package(Threads REQUIRED)
add_executable(rplc Command.c Compile.c Main.c Pisa.c)
target_link_libraries(rplc PRIVATE rplBackend rplFrontend rplSim Threads::Threads)
