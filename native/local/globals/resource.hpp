// `cumulative`, and `noOverlap` of many tasks.
#pragma once

#include "local/model/global.hpp"

namespace maxrpc::local {

// The operands are the start, the length and the height of each task, and then the limit. It is the
// area of the load above that.
struct Resource : Global {
  std::unique_ptr<Invariant> make(std::span<const Range> bounds) const override;
  WideValue most(std::span<const Range> bounds) const override;
};

}  // namespace maxrpc::local
