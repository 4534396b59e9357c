// All combinations of some values, with an axis for each variable. The last axis runs fastest.
#pragma once

#include <optional>

#include "basics/clock.hpp"
#include "filter/evaluation.hpp"

namespace maxrpc::relaxations {

using Axes = std::vector<std::span<const Value>>;
using Flags = std::vector<char>;

struct Truths {
  Flags allowed;  // Those in doubt are.
  bool has_doubts = false;
};

Truths truths_of(const Expression& expression, const Axes& axes, Clock& clock);
struct Values {
  Numbers numbers;
  Flags doubts;  // The number is zero where it is in doubt.
};

Values values_and_doubts_of(const Expression& expression, const Axes& axes, Clock& clock);
// There are none if any is in doubt.
std::optional<Numbers> values_of(const Expression& expression, const Axes& axes, Clock& clock);

// Takes a grid as having three axes, of which the outer two have these lengths, and drops the
// middle one. A cell is allowed if any along that was.
Flags folded(const Flags& grid, std::size_t before, std::size_t after);

}  // namespace maxrpc::relaxations
