// Invariants. Only a build with the audit checks them, and Python then sees a RuntimeError.
#pragma once

#include <stdexcept>
#include <string>

namespace maxrpc {

#ifdef MAXRPC_AUDIT
constexpr bool kChecksInvariants = true;
#else
constexpr bool kChecksInvariants = false;
#endif

[[noreturn]] inline void break_invariant(const char* condition, const char* file, int line) {
  throw std::logic_error(std::string(file) + ":" + std::to_string(line) + ": not " + condition);
}

}  // namespace maxrpc

#define MAXRPC_ASSERT(condition)                                                   \
  do {                                                                             \
    if constexpr (::maxrpc::kChecksInvariants)                                     \
      if (!(condition)) ::maxrpc::break_invariant(#condition, __FILE__, __LINE__); \
  } while (false)
