// `circuit`.
#pragma once

#include "local/model/global.hpp"

namespace maxrpc::local {

// The operands are successors. It is how many of those that move are not on the longest
// circuit.
struct Circuit : Global {
  explicit Circuit(Value first_node) : first(first_node) {}

  std::unique_ptr<Invariant> make(std::span<const Range> bounds) const override;

  const Value first;
};

}  // namespace maxrpc::local
