// An `allDifferent` or a `cardinality` on listed variables, as what bounds the cost knows it.
#pragma once

#include <map>

#include "binary/differences.hpp"
#include "engine/linearisation.hpp"

namespace maxrpc {

// How many of some variables may take each value.
struct Capacities {
  std::vector<int> variables;
  int usual;
  std::map<int, int> others;  // By label.
  bool are_edges;             // It has no propagator, which would give the LP its rows.

  int of(int label) const { return others.contains(label) ? others.at(label) : usual; }
};

// It propagates nothing. It gives the LP a row for each value of those that are edges.
class CapacityRows final : public Propagator {
 public:
  CapacityRows(std::span<const Capacities> all, const Labels& labels)
      : Propagator(Cost::constant), all_(all), labels_(labels) {}

  Status propagate(Store&) override { return Status::consistent; }
  Strength strength(const Store&) const override { return Strength::sporadic; }
  bool waits_to_be_run() const override { return true; }

  void linearise(Linearisation& out) const override {
    for (const Capacities& own : all_)
      if (own.are_edges) out.later([&] { write_rows(out, own); });
  }

 private:
  // A clique with no value to spare has its own.
  void write_rows(Linearisation& out, const Capacities& own) const {
    const Store& store = out.store;
    std::map<int, Sum> takers;
    std::size_t count = 0;
    for (int x : own.variables) {
      if (store.domains().size(x) == 1 || !out.is_encoded(x)) continue;
      ++count;
      store.domains().each(
          x, [&](int a) { takers[labels_.of(x)[a]] += out.takes(x, store.list(x)[a]); });
    }
    if (count < 3 || takers.size() == count || !out.can_afford(0, count * takers.size())) return;
    for (auto& [label, sum] : takers) out.require_at_most(std::move(sum), own.of(label));
  }

  const std::span<const Capacities> all_;
  const Labels& labels_;
};

}  // namespace maxrpc
