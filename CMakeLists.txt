cmake_minimum_required(VERSION 3.18...3.30)
project(maxrpc_plugin LANGUAGES CXX)

include(CheckCXXSourceCompiles)
set(CMAKE_CXX_STANDARD 20)
check_cxx_source_compiles("#include <algorithm>
  #include <span>
  using Lanes [[gnu::vector_size(32)]] = char;
  int main() { int n[1]{}; __int128 w; std::ranges::sort(std::span(n));
    return __builtin_mul_overflow(n[0], Lanes{}[0], &w); }" MAXRPC_COMPILER_WORKS)
if(MSVC OR NOT MAXRPC_COMPILER_WORKS)
  message(FATAL_ERROR "maxrpc-plugin cannot be built with ${CMAKE_CXX_COMPILER_ID} "
    "${CMAKE_CXX_COMPILER_VERSION}. It needs a 64-bit GCC or Clang with C++20, such as GCC 12 or "
    "Clang 14: name one with CXX=. On Windows, install a wheel. See docs/installing.md.")
endif()

option(MAXRPC_WERROR "Treat warnings as errors" OFF)
option(MAXRPC_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(MAXRPC_AUDIT "Check reasons, nogoods and propagators during search" ${MAXRPC_SANITIZE})

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
set(kernel_folders binary costs counting engine local lp propagators search)
if(MAXRPC_AUDIT)
  list(APPEND kernel_folders audit)
  add_compile_definitions(MAXRPC_AUDIT)
endif()

# Each folder is compiled as one unit: headers are read once for it, and an edit rebuilds no other.
set(CMAKE_CXX_SCAN_FOR_MODULES OFF) # Or newer compilers would get each file by itself.
function(sources_in result)
  foreach(folder ${ARGN})
    file(GLOB_RECURSE own CONFIGURE_DEPENDS native/${folder}/*.cpp)
    set_source_files_properties(${own} PROPERTIES UNITY_GROUP ${folder})
    list(APPEND all ${own})
  endforeach()
  set(${result} ${all} PARENT_SCOPE)
endfunction()
sources_in(kernel ${kernel_folders})
sources_in(bindings bindings)
sources_in(filter filter)

set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
function(configure target)
  target_include_directories(${target} PRIVATE native)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow ${ARGN})
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP
    POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
  if(MAXRPC_WERROR)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
  if(MAXRPC_SANITIZE)
    target_compile_options(${target} PRIVATE ${sanitizers} -O1 -D_GLIBCXX_ASSERTIONS)
  endif()
endfunction()

function(add_module name sources)
  nanobind_add_module(${name} NOMINSIZE NB_SUPPRESS_WARNINGS ${sources})
  configure(${name} ${ARGN})
  target_compile_definitions(${name} PRIVATE MAXRPC_MODULE=${name} NB_DOMAIN=maxrpc${name})
  if(MAXRPC_SANITIZE)
    target_link_options(${name} PRIVATE ${sanitizers})
  endif()
  if(MINGW) # So that no DLL is needed beside it.
    target_link_options(${name} PRIVATE -static)
  endif()
  install(TARGETS ${name} LIBRARY DESTINATION maxrpc_plugin/_engines)
endfunction()

# Only the bindings see Python, so a compiler cache can use the rest for every version of it.
function(add_kernel name)
  add_library(${name}_kernel OBJECT ${kernel})
  configure(${name}_kernel -fno-stack-protector ${ARGN})
  add_module(${name} "${bindings}" ${ARGN})
  target_link_libraries(${name} PRIVATE ${name}_kernel)
endfunction()

# Each instruction set gets a whole module of its own, so that no inline function compiled for a
# newer processor can be linked into the portable one.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT CMAKE_OSX_ARCHITECTURES MATCHES "arm64")
  set(avx2 -mavx2 -mbmi -mbmi2 -mlzcnt -mpopcnt)
  if(MINGW) # GCC spills vectors as if Windows aligned its stack to 32 bytes (GCC bug 54412).
    list(APPEND avx2 -Wa,-muse-unaligned-vector-move)
  endif()
endif()
if(MAXRPC_SANITIZE OR MAXRPC_AUDIT) # That is slow to build, so the fuller module stands for both.
  add_kernel(_native ${avx2})
else()
  add_kernel(_native)
  if(avx2)
    add_kernel(_native_avx2 ${avx2})
  endif()
endif()
add_module(_relaxations "${filter};native/binary/relation.cpp")

install(FILES adapters/maxrpc_plugin.pth DESTINATION .)
if(MAXRPC_RUNTIME_LICENSE) # That of the MinGW runtime, which is linked in.
  install(FILES ${MAXRPC_RUNTIME_LICENSE} DESTINATION ${SKBUILD_METADATA_DIR}/licenses RENAME MinGW-w64)
endif()
