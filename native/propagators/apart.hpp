// A solution must differ from each of some earlier ones in so many of its variables.
#pragma once

#include "engine/explanation.hpp"

namespace maxrpc {

// A row has a position for each listed variable, and a value for each interval.
class Apart final : public Propagator {
 public:
  Apart(const Store& store, std::span<const int> variables, int distance)
      : Propagator(Cost::quadratic), distance_(distance) {
    for (int x : variables) watch(x, store.is_listed(x) ? Event::fixed : Event::bounds);
  }

  // It must then be run. A row has a cell even if the scope is empty.
  void avoid(std::vector<Value> rows) {
    require(rows.size() % width() == 0, "the rows do not fit the variables");
    rows_ = std::move(rows);
    starts_.resize(rows_.size() / width());
  }

  Status propagate(Store& store) override {
    for (std::size_t r = 0; r < starts_.size(); ++r)
      if (!keep_away(store, row(r), starts_[r])) return Status::failed;
    return Status::consistent;
  }

  bool explain(ExplanationContext& context) override {
    for (std::size_t r = 0; r < starts_.size(); ++r) {
      const auto is_the_same = [&](std::size_t t) {
        const int x = scope[t];
        if (!context.is_listed(x)) return context.is_fixed(x) && context.min(x) == row(r)[t];
        return context.all_positions(x, [&](int a) { return a == row(r)[t]; });
      };
      int others = 0;
      std::size_t t = 0;
      for (; t < scope.size() && others < distance_; ++t) others += !is_the_same(t);
      context.spend(2 * t);
      if (others >= distance_) continue;
      for (t = 0; t < scope.size(); ++t)
        if (is_the_same(t)) context.as_it_is(scope[t]);
      return true;
    }
    return false;
  }

 private:
  std::size_t width() const { return std::max<std::size_t>(1, scope.size()); }
  const Value* row(std::size_t r) const { return &rows_[r * width()]; }

  // It looks for variables that may differ, from where it last found the first.
  bool keep_away(Store& store, const Value* earlier, std::size_t& start) {
    const Domains& domains = store.domains();
    free_.clear();
    std::size_t seen = 0;
    for (std::size_t t = start; seen < scope.size() && int(free_.size()) <= distance_; ++seen) {
      const int x = scope[t];
      const bool is_the_same = store.is_listed(x)
                                   ? domains.size(x) == 1 && domains.value(x) == earlier[t]
                                   : store.is_fixed(x) && store.min(x) == earlier[t];
      if (!is_the_same) free_.push_back(t);
      if (++t == scope.size()) t = 0;
    }
    store.spend(seen);
    if (int(free_.size()) < distance_) return false;
    start = free_[0];
    const auto differ = [&](std::size_t t) {
      const int x = scope[t], a = int(earlier[t]);
      if (!store.is_listed(x)) return store.remove(x, earlier[t]);
      return a < 0 || a >= store.list(x).size() || store.remove(x, a >> 6, bit(a));
    };
    return int(free_.size()) > distance_ || std::ranges::all_of(free_, differ);
  }

  const int distance_;  // At least one.
  std::vector<Value> rows_;
  std::vector<std::size_t> starts_, free_;
};

}  // namespace maxrpc
