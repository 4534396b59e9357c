// The propagators by name. Each file adds its own.
#pragma once

#include <string>

#include "propagators/arguments.hpp"
#include "propagators/past.hpp"

namespace maxrpc {

using Maker = std::unique_ptr<Propagator> (*)(Arguments&);

inline std::map<std::string, Maker>& catalogue() {
  static std::map<std::string, Maker> makers;
  return makers;
}

// A constructor reads its arguments in the order in which its class declares its members.
template <class Kind>
struct Entry {
  explicit Entry(const char* name) {
    catalogue()[name] = [](Arguments& arguments) -> std::unique_ptr<Propagator> {
      return std::make_unique<Kind>(arguments);
    };
  }
};

}  // namespace maxrpc
