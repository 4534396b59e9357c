#include "counting/residual.hpp"

namespace maxrpc {
namespace {

// The first of some runs that does not lie below a value.
auto run_from(const Restriction& own, Value value) {
  return std::ranges::lower_bound(own.runs, value, {}, &std::pair<Value, Value>::second);
}

// The union of a sorted list and a few more, as far as they pass a test.
template <class Test>
void merge(const std::vector<int>& sorted, std::vector<int>& more, std::vector<int>& both,
           Test test) {
  if (more.size() > 1) std::ranges::sort(more);
  both.resize(sorted.size() + more.size());
  const auto end = std::ranges::merge(sorted, more, both.begin()).out;
  auto kept = both.begin();
  for (int last = -1; int own : std::span(both.begin(), end))
    if (std::exchange(last, own) != own && test(own)) *kept++ = own;
  both.erase(kept, both.end());
}

}  // namespace

Residual::Residual(Node& own_node, const EliminationOrder& order, int declared,
                   std::span<const int> shown)
    : node(own_node),
      variables_(order.variables),
      ranks_(node.store.variables(), -1),
      starts_(ranks_.size() + 1),
      marks_(ranks_.size()) {
  const Store& store = node.store;
  std::vector<char> tiers(ranks_.size(), 2);
  std::fill_n(tiers.begin(), declared, 1);
  for (int x : shown) tiers[x] = 0;
  std::ranges::stable_sort(variables_, {}, [&](int x) { return tiers[x]; });
  for (int rank = 0; int x : variables_) {
    ranks_[x] = rank++;
    std::fill(tier_ends_.begin() + tiers[x], tier_ends_.end(), rank);
  }
  // A redundant propagator links its variables too. Otherwise a component with no solution could
  // make it lower the count of another, which the cache would keep.
  const auto each_occurrence = [&](auto visit) {
    for (int p = 0; p < store.propagators(); ++p)
      if (is_live(p))
        for (int x : store.propagator(p).scope) visit(p, x);
  };
  each_occurrence([&](int, int x) { ++starts_[x + 1]; });
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  incidence_.resize(starts_.back());
  std::vector<std::size_t> next = starts_;
  each_occurrence([&](int p, int x) { incidence_[next[x]++] = p; });
}

bool Residual::is_live(int x, const Arc& arc) const {
  const Domains& domains = node.domains();
  const int width = domains.width(arc.to);
  const Word* others = domains.of(arc.to);
  for (int w = 0; w < domains.width(x); ++w)
    for (int a : Members{domains.of(x)[w], w})
      for (int v = 0; v < width; ++v)
        if (others[v] & ~arc.rows[std::size_t(a) * width + v]) return true;
  return false;
}

int Residual::first_open(int p) const {
  for (int x : node.store.propagator(p).scope)
    if (is_open(node.store, x)) return x;
  return -1;
}

bool Residual::has_gap(int x) const {
  const auto own = std::ranges::find(with_gaps_, x, &Restriction::variable);
  if (own == with_gaps_.end()) return false;
  const auto [low, high] = *run_from(*own, node.store.min(x));
  return low > node.store.min(x) || high < node.store.max(x);
}

bool Residual::restrict_to(std::vector<Restriction> restrictions, Component& whole) {
  node.pop_to(node.root_level());
  push();
  const auto apply = [&](const Restriction& own) { return own.apply(node.store); };
  const bool holds = std::ranges::all_of(restrictions, apply);
  std::erase_if(restrictions, [](const Restriction& own) { return own.runs.size() < 2; });
  with_gaps_ = std::move(restrictions);
  if (!holds || !propagate()) return false;
  Component all;
  for (int rank = 0; rank < int(variables_.size()); ++rank) all.append(rank);
  narrow(all, whole);
  whole.connection = Component::Connection::unknown;
  return true;
}

void Residual::push() {
  ++node.statistics.nodes;
  node.push();
  trail_at_push_ = node.domains().trail().size();
}

// The level is the same at every node, so that no work on another component is ever left over.
bool Residual::propagate() {
  const auto is_met = [&](const Restriction& own) {
    return run_from(own, node.store.min(own.variable))->first <= node.store.max(own.variable);
  };
  return node.propagate(!node.parameters.adaptive) && std::ranges::all_of(with_gaps_, is_met);
}

bool Residual::descend(Choice choice, const Component& before, Component& rest) {
  push();
  const bool holds = impose(choice);
  holds ? narrow(before, rest) : node.pop();
  return holds;
}

[[gnu::flatten]] void Residual::narrow(const Component& before, Component& rest) {
  const Store& store = node.store;
  rest.clear();
  rest.connection = Component::Connection::in_doubt;
  ++mark_;
  for (const Removal& removal : std::span(node.domains().trail()).subspan(trail_at_push_))
    if (is_new(removal.variable)) rest.changed.push_back(removal.variable);
  store.each_moved_since_the_push([&](int x) {
    if (is_new(x)) rest.changed.push_back(x);
  });
  fixed_.clear();
  more_narrowed_.clear();
  more_begun_.clear();
  for (int x : rest.changed) {
    MAXRPC_ASSERT(before.has(ranks_[x]));
    const bool is_fixed = !is_open(store, x);
    (is_fixed ? fixed_ : more_narrowed_).push_back(ranks_[x]);
    if (is_fixed) note_begun(x);
  }
  if (fixed_.size() > 1) std::ranges::sort(fixed_);
  rest.take_ranks(before, fixed_);

  merge(before.narrowed, more_narrowed_, rest.narrowed,
        [&](int rank) { return is_open(store, variables_[rank]); });
  merge(before.begun, more_begun_, rest.begun,
        [&](int p) { return is_live(p) && first_open(p) >= 0; });
  node.clock.spend(60 + 12 * rest.changed.size() + 6 * (rest.begun.size() + more_begun_.size()));
}

void Residual::note_begun(int x) {
  for (int p : propagators_of(x))
    if (!node.store.is_entailed(p) && !node.store.propagator(p).is_redundant())
      more_begun_.push_back(p);
}

// An edge leaves nothing but domains behind. A propagator that is not `begun` has all its variables
// in the component, or else forbids nothing.
void Residual::write_key(const Component& own, Key& key) {
  const Store& store = node.store;
  key.clear();
  for (std::size_t length : {own.runs.size(), own.narrowed.size(), own.begun.size()})
    key.add(std::uint32_t(length));
  for (const auto [first, end] : own.runs) key.add(first), key.add(end);
  for (int rank : own.narrowed) {
    const int x = variables_[rank];
    if (!store.is_listed(x)) {
      key.add_word(Word(rank) << 8);
      key.add_value(store.min(x)), key.add_value(store.max(x));
      continue;
    }
    const Word* values = store.domains().of(x);
    key.add_word(Word(rank) << 8 | (values[0] & 0xff));  // For most, that is all.
    if (store.list(x).size() > 8)
      for (Word word : std::span(values, store.domains().width(x))) key.add_word(word);
  }
  ++mark_;
  for (int p : own.begun) {
    key.add(p);
    summary_.clear();
    if (store.propagator(p).summarise(store, summary_)) {
      key.add(std::uint32_t(summary_.size()));
      for (Value value : summary_) key.add_value(value);
      continue;
    }
    node.clock.spend(2 * store.propagator(p).scope.size());
    for (int x : store.propagator(p).scope)
      if (ranks_[x] >= 0 && !is_open(store, x) && is_new(x))
        key.add_value(least_value(store, x).value);
  }
  key.finish();
  node.clock.spend(60 + 6 * key.words());
}

}  // namespace maxrpc
