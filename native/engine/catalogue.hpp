// The propagators by name. Each file adds its own.
#pragma once

#include <string>

#include "engine/arguments.hpp"
#include "engine/explanation.hpp"
#include "engine/linearisation.hpp"

namespace maxrpc {

struct Kind {
  const char* name;
  Signature signature;
  std::unique_ptr<Propagator> (*construct)(Arguments&);

  std::unique_ptr<Propagator> make(Arguments& in) const {
    in.expect(signature);
    std::unique_ptr<Propagator> propagator = construct(in);
    require(in.is_signature_read(), "a propagator has not read all of its signature");
    return propagator;
  }
};

inline std::map<std::string, Kind>& catalogue() {
  static std::map<std::string, Kind> kinds;
  return kinds;
}

// The constructor reads its arguments in the order of the signature, and is held to their types.
template <class Class>
struct Entry {
  Entry(const char* name, Signature signature) {
    const auto construct = [](Arguments& in) -> std::unique_ptr<Propagator> {
      return std::make_unique<Class>(in);
    };
    catalogue()[name] = {name, std::move(signature), construct};
  }

  // For a class that has several implementations.
  Entry(const char* name, Signature signature, decltype(Kind::construct) construct) {
    catalogue()[name] = {name, std::move(signature), construct};
  }
};

}  // namespace maxrpc
