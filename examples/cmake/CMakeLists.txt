# A project that fetches osmo from a git repository:
#   cmake -S . -B build -DOSMO_URL=<repository> && cmake --build build && build/drop
cmake_minimum_required(VERSION 3.14)
project(drop C)

if(NOT OSMO_URL)
  message(FATAL_ERROR "Give the address of osmo's repository: -DOSMO_URL=...")
endif()
set(OSMO_TAG origin/HEAD CACHE STRING "The tag or commit of osmo to fetch")
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

include(FetchContent)
FetchContent_Declare(osmo GIT_REPOSITORY ${OSMO_URL} GIT_TAG ${OSMO_TAG})
FetchContent_MakeAvailable(osmo)
find_package(OpenMP)

add_executable(drop main.c)
target_include_directories(drop PRIVATE ${osmo_SOURCE_DIR})
target_link_libraries(drop PRIVATE $<$<BOOL:${UNIX}>:m> $<TARGET_NAME_IF_EXISTS:OpenMP::OpenMP_C>)
