// From Python's expressions to the relaxations'. Everything that comes in is checked.
#pragma once

#include "bindings/numbers.hpp"
#include "filter/expression.hpp"

namespace maxrpc::relaxations {

class Reader {
 public:
  explicit Reader(int variables) : variables_(variables) {}

  // Unless `scope` is empty, variable i stands for `scope[i]`.
  Expression read(nb::handle expression, std::span<const int> scope);
  // Equal numbers become one object.
  std::shared_ptr<const Numbers> shared(const Numbers& numbers);
  int variable(Value x) const;

 private:
  Expression read(nb::handle expression, int depth);
  std::shared_ptr<const Numbers> data(Operator name, nb::handle holder);

  const int variables_;
  std::span<const int> scope_;
  Memo<std::shared_ptr<const Numbers>> shared_;
};

}  // namespace maxrpc::relaxations
