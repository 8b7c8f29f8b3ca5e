cmake_minimum_required(VERSION 3.20)
project(rplc VERSION 1.0.0 LANGUAGES C CXX)

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
set(CMAKE_ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

# The default build is optimized and keeps its assertions.
if(NOT CMAKE_BUILD_TYPE)
  add_compile_options(-O2)
endif()
add_compile_options(-Wall -Wextra -Werror)
add_compile_definitions(RPL_VERSION="${PROJECT_VERSION}"
                        $<$<COMPILE_LANGUAGE:C>:_XOPEN_SOURCE=700>)

option(RPL_FUZZ "Instrument the code for the targets in fuzz/" OFF)
set(RPL_SANITIZERS -fsanitize=address,undefined -fno-sanitize-recover=all)
if(RPL_FUZZ)
  add_compile_options(-O1 -gline-tables-only -fsanitize=fuzzer-no-link
                      ${RPL_SANITIZERS})
  add_link_options(${RPL_SANITIZERS})
endif()

option(RPL_COVERAGE "Count the lines that run, for utils/coverage.sh" OFF)
if(RPL_COVERAGE)
  add_compile_options(-fprofile-instr-generate -fcoverage-mapping)
  add_link_options(-fprofile-instr-generate)
endif()

find_package(LLVM 19.1 REQUIRED CONFIG HINTS /usr/lib/llvm-19)
find_package(Threads REQUIRED)
include_directories(include)
include_directories(SYSTEM ${LLVM_INCLUDE_DIRS})

include(cmake/RplLibrary.cmake)
include(cmake/TableGen.cmake)
foreach(part lib/Support lib/Runtime lib/Image lib/Sim lib/IR frontend
             lib/Analysis lib/Transforms lib/PISA lib/Native lib/Driver
             tools/pisa-mc tools/pisa-sim tools/rplc tools/rpl-compare test)
  add_subdirectory(${part})
endforeach()
add_subdirectory(fuzz EXCLUDE_FROM_ALL)
include(cmake/Install.cmake)
include(cmake/Sanitized.cmake)
