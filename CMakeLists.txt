cmake_minimum_required(VERSION 3.18...3.30)
project(maxrpc_plugin LANGUAGES CXX)

option(MAXRPC_WERROR "Treat warnings as errors" OFF)
option(MAXRPC_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
file(GLOB kernel CONFIGURE_DEPENDS
  native/binary/*.cpp native/bindings/*.cpp native/propagators/*.cpp native/search/*.cpp)
file(GLOB views CONFIGURE_DEPENDS native/views/*.cpp native/view_bindings/*.cpp)

function(add_module name sources)
  nanobind_add_module(${name} NOMINSIZE NB_SUPPRESS_WARNINGS ${sources})
  target_include_directories(${name} PRIVATE native)
  target_compile_features(${name} PRIVATE cxx_std_20)
  target_compile_definitions(${name} PRIVATE MAXRPC_MODULE=${name} NB_DOMAIN=maxrpc${name})
  target_compile_options(${name} PRIVATE -Wall -Wextra -Wshadow ${ARGN})
  set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  if(MAXRPC_WERROR)
    target_compile_options(${name} PRIVATE -Werror)
  endif()
  if(MAXRPC_SANITIZE)
    set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_compile_options(${name} PRIVATE ${sanitizers} -O1 -D_GLIBCXX_ASSERTIONS)
    target_link_options(${name} PRIVATE ${sanitizers})
  endif()
  install(TARGETS ${name} LIBRARY DESTINATION maxrpc_plugin/_engines)
endfunction()

# Each instruction set gets a whole module of its own, so that no inline function compiled for a
# newer processor can be linked into the portable one.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT CMAKE_OSX_ARCHITECTURES MATCHES "arm64")
  set(avx2 -mavx2 -mbmi -mbmi2 -mlzcnt -mpopcnt)
endif()
if(MAXRPC_SANITIZE) # That is slow to build, so the fuller module stands for both.
  add_module(_native "${kernel}" ${avx2})
else()
  add_module(_native "${kernel}")
  if(avx2)
    add_module(_native_avx2 "${kernel}" ${avx2})
  endif()
endif()
add_module(_views "${views};native/binary/relation.cpp")

install(FILES adapters/pycsp3/maxrpc_plugin.pth DESTINATION .)
