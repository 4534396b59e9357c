// allDifferent, where it is not a clique of edges.
#include <deque>
#include <unordered_map>

#include "engine/catalogue.hpp"
#include "propagators/distinct_rows.hpp"
#include "propagators/hall.hpp"

namespace maxrpc {
namespace {

// Takes the value of each fixed variable from the others, unless it is one of the exceptions.
class Distinct final : public Propagator {
 public:
  explicit Distinct(Arguments& in)
      : Propagator(Cost::linear),
        xs_(in.variables()),
        exceptions_(in.numbers()),
        order_(xs_.size()),
        places_(xs_.size()),
        changed_(unsigned(xs_.size())) {
    for (int t = 0; t < int(xs_.size()); ++t) {
      const int x = xs_[order_[t] = places_[t] = t];
      has_intervals_ |= !in.store.is_listed(x) && !in.store.is_fixed(x);
      watch(x, in.store.is_listed(x) ? Event::fixed : Event::bounds, t);
    }
  }

  void linearise(Linearisation& out) const override { linearise_distinct(out, xs_, exceptions_); }

  bool advise(Store&, int t, Value, Value) override {
    changed_.push(t);
    return true;
  }

  Status propagate(Store& store) override {
    if (!has_begun_) {
      store.set(has_begun_, true);
      for (int t = 0; t < int(xs_.size()); ++t) changed_.push(t);
    }
    while (!changed_.empty()) {
      const int t = changed_.pop();
      if (places_[t] < done_) continue;
      if (has_intervals_ && !step_off_taken_values(store, xs_[t])) return Status::failed;
      if (store.is_fixed(xs_[t]) && !take(store, t)) return Status::failed;
    }
    return Status::consistent;
  }

  bool explain(ExplanationContext& context) override {
    std::vector<std::pair<Value, int>> taken;
    for (int x : xs_)
      if (context.is_fixed(x) && !std::ranges::count(exceptions_, context.min(x)))
        taken.emplace_back(context.min(x), x);
    std::ranges::sort(taken);
    const auto clash = std::ranges::adjacent_find(taken, {}, [](auto own) { return own.first; });
    if (clash == taken.end()) return false;
    context.as_it_is(clash[0].second);
    context.as_it_is(clash[1].second);
    return true;
  }

 private:
  bool take(Store& store, int t) {
    const int done = done_, other = order_[done];
    std::swap(order_[places_[t]], order_[done]);
    std::swap(places_[t], places_[other]);
    store.set(done_, done + 1);
    const Value value = store.min(xs_[t]);
    if (std::ranges::find(exceptions_, value) != exceptions_.end()) return true;
    if (has_intervals_) note_taker(value, t);
    store.spend(xs_.size() - done);
    return std::ranges::all_of(std::span(order_).subspan(done + 1),
                               [&](int u) { return store.remove(xs_[u], value); });
  }

  // An interval keeps a value that is taken inside it, and its bounds may come to lie on that.
  bool step_off_taken_values(Store& store, int x) const {
    for (const auto end : {&Store::min, &Store::max})
      while (is_taken(store, (store.*end)(x)))
        if (!store.remove(x, (store.*end)(x))) return false;
    return true;
  }

  bool is_taken(Store& store, Value value) const {
    store.spend(4);
    const auto found = takers_.find(value);
    return found != takers_.end() && places_[found->second] < done_ &&
           store.min(xs_[found->second]) == value;
  }

  // Each variable has at most one entry, so the table does not grow with the search.
  void note_taker(Value value, int t) {
    latest_values_.resize(xs_.size());
    const auto old = takers_.find(std::exchange(latest_values_[t], value));
    if (old != takers_.end() && old->second == t) takers_.erase(old);
    takers_[value] = t;
  }

  const std::vector<int> xs_;
  const std::vector<Value> exceptions_;
  std::vector<int> order_, places_;
  Trailed<int> done_;  // So many come first in the order. They are fixed, and have been dealt with.
  Trailed<bool> has_begun_;
  Queue changed_;
  bool has_intervals_ = false;
  std::unordered_map<Value, int> takers_;  // Who last took each value, perhaps on another branch.
  std::vector<Value> latest_values_;
};

// Régin's algorithm: a value stays if some matching of the variables to values has it.
class Matching final : public Propagator {
 public:
  explicit Matching(Arguments& in) : Propagator(Cost::quadratic) {
    watch(in.listed_variables(), Event::domain);
    std::map<Value, int> slot_of;
    std::map<const ValueList*, const std::vector<int>*> by_list;
    for (int x : scope) {
      const ValueList& list = in.store.list(x);
      if (!by_list.contains(&list)) {
        std::vector<int>& own = slot_lists_.emplace_back();
        for (int a = 0; a < list.size(); ++a)
          own.push_back(slot_of.try_emplace(list[a], slot_of.size()).first->second);
        by_list[&list] = &own;
      }
      nodes_.push_back({by_list[&list]->data()});
    }
    taker_.assign(slot_of.size(), -1);
  }

  Status propagate(Store& store) override {
    const Domains& domains = store.domains();
    const int n = int(scope.size());
    for (int t = 0; t < n; ++t) {
      Node& node = nodes_[t];
      store.spend(2 * domains.size(scope[t]));
      if (node.match >= 0 && !domains.contains(scope[t], node.match))
        taker_[node.slots[std::exchange(node.match, -1)]] = -1;
    }
    for (int t = 0; t < n; ++t) {
      if (nodes_[t].match >= 0) continue;
      ++epoch_;
      if (!augment(domains, t)) return Status::failed;
    }
    ++epoch_;
    visits_ = 0;
    for (int t = 0; t < n; ++t)
      if (nodes_[t].epoch != epoch_) visit(domains, t);
    for (int t = 0; t < n; ++t) {
      const auto is_possible = [&](int a) {
        const int u = taker_[nodes_[t].slots[a]];
        return u < 0 || nodes_[u].can_yield || nodes_[u].low == nodes_[t].low;
      };
      if (!store.keep_positions(scope[t], is_possible)) return Status::failed;
    }
    return Status::consistent;
  }

  Strength strength(const Store&) const override { return Strength::domain; }

  bool explain(ExplanationContext& context) override {
    return explain_by_hall_set(context, scope, taker_.size(),
                               [&](int t, int a) { return nodes_[t].slots[a]; });
  }

 private:
  struct Node {
    const int* slots;  // Equal values of all variables have one slot.
    int match = -1;    // A position.
    std::uint64_t epoch = 0;
    int low = 0;  // Tarjan's low link, and in the end the name of its component.
    bool is_stacked = false;
    bool can_yield = false;  // A chain of others that move on ends in a free value.
  };

  bool augment(const Domains& domains, int t) {
    Node& node = nodes_[t];
    node.epoch = epoch_;
    for (bool displaces : {false, true})
      for (int w = 0; w < domains.width(scope[t]); ++w)
        for (int a : Members{domains.of(scope[t])[w], w}) {
          const int u = taker_[node.slots[a]];
          if (u >= 0 && !(displaces && nodes_[u].epoch != epoch_ && augment(domains, u))) continue;
          taker_[node.slots[node.match = a]] = t;
          return true;
        }
    return false;
  }

  // There is an arc from t to u if t could take the value that u is matched to.
  void visit(const Domains& domains, int t) {
    Node& node = nodes_[t];
    const int order = visits_++;
    node = {node.slots, node.match, epoch_, order, true, false};
    stack_.push_back(t);
    domains.each(scope[t], [&](int a) {
      const int u = taker_[node.slots[a]];
      if (u >= 0 && nodes_[u].epoch != epoch_) visit(domains, u);
      if (u >= 0 && nodes_[u].is_stacked) node.low = std::min(node.low, nodes_[u].low);
      node.can_yield |= u < 0 || nodes_[u].can_yield;
    });
    while (node.low == order && node.is_stacked) {
      Node& member = nodes_[stack_.back()];
      stack_.pop_back();
      member = {member.slots, member.match, epoch_, order, false, node.can_yield};
    }
  }

  std::deque<std::vector<int>> slot_lists_;
  std::vector<Node> nodes_;
  std::vector<int> taker_, stack_;
  std::uint64_t epoch_ = 0;
  int visits_ = 0;
};

const Entry<Distinct> kDistinct("distinct",
                                {{"xs", Type::variables}, {"exceptions", Type::numbers}});
const Entry<Matching> kMatching("matching", {{"xs", Type::variables}});

}  // namespace
}  // namespace maxrpc
