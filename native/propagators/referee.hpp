// A constraint that only an outside function can decide, such as a sum that floats round.
#pragma once

#include "engine/store.hpp"

namespace maxrpc {

// The constraint holds wherever a literal is true. Elsewhere the function is asked, once all the
// variables are fixed. Other propagators are meant to leave it few such cases.
class Referee final : public Propagator {
 public:
  using Function = std::function<bool(const std::vector<Value>& values)>;

  Referee(Literal is_sure, std::vector<int> variables, Function holds)
      : Propagator(Cost::python),
        is_sure_(is_sure),
        variables_(watch(std::move(variables), Event::fixed)),
        holds_(std::move(holds)) {
    watch(is_sure.variable, Event::fixed);
  }

  Status propagate(Store& store) override {
    if (store.is_true(is_sure_)) return Status::entailed;
    values_.clear();
    for (int x : variables_) {
      if (!store.is_fixed(x)) return Status::consistent;
      values_.push_back(store.min(x));
    }
    store.spend(kWorkOfACall);
    return status(holds_(values_), true);
  }

 private:
  static constexpr std::uint64_t kWorkOfACall = 2000;

  const Literal is_sure_;
  const std::vector<int> variables_;
  const Function holds_;
  std::vector<Value> values_;
};

}  // namespace maxrpc
