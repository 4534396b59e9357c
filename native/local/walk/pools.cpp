#include "local/walk/pools.hpp"

#include <numeric>

namespace maxrpc::local {

Pools::Pools(State& state, Random& random)
    : state_(state),
      values_(state.assignment),
      random_(random),
      places_(state.model.variables.size(), {-1, 0}) {
  for (int p = 0; p < int(state.model.pools.size()); ++p)
    for (int place = 0; int x : state.model.pools[p].variables) {
      if (x >= 0) places_[x] = {p, place};
      ++place;
    }
}

void Pools::assign(int x, Value value) {
  const Pool* pool = pool_of(x);
  if (value == values_[x]) return;
  if (!pool || (pool->is_a_circuit && state_.evaluation.value_of(pool->term)))
    values_.set(x, value);
  else if (!pool->is_a_circuit)
    keep_the_counts(*pool, x, value);
  else if (const Value next = value - pool->first_node;
           next >= 0 && next < std::ssize(pool->variables))
    keep_the_circuit(*pool, places_[x].second, int(next));
}

void Pools::keep_the_counts(const Pool& pool, int x, Value value) {
  Counts& counts = static_cast<Counts&>(invariant_of(pool));
  const bool is_free = counts.has_room_for(value) && counts.can_spare(values_[x]);
  const int holder = is_free ? -1 : counts.any_holder(value, random_);
  work_ += std::exchange(counts.work, 0);
  if (holder >= 0 && pool.variables[holder] >= 0)
    values_.swap(x, pool.variables[holder]);
  else
    values_.set(x, value);
}

// By or-opt, 2-opt, or a change of the nodes that are visited.
void Pools::keep_the_circuit(const Pool& pool, int node, int next) {
  const std::vector<Value>& successors = invariant_of(pool).operands;
  const int size = int(successors.size());
  const auto after = [&](int own) { return int(successors[own] - pool.first_node); };
  before_.resize(size);
  for (int own = 0; own < size; ++own) before_[after(own)] = own;
  work_ += size / 8;
  const auto link = [&](int from, int to) {
    if (pool.variables[from] >= 0) values_.set(pool.variables[from], pool.first_node + to);
  };
  const auto turn = [&](int first, int last) {
    for (int own = first; own != last; own = after(own), ++work_) link(after(own), own);
  };
  const int old = after(node);
  if (next == node) {
    link(before_[node], old);
  } else if (old == node) {
    link(before_[next], node);
  } else if (after(next) == next) {
    const bool replaces = random_.below(2);
    link(next, replaces ? after(old) : old);
    if (replaces) link(old, old);
  } else if (const int way = random_.below(3); !way) {
    turn(old, next);
    link(old, after(next));
  } else if (Value length = random_.scale(random_.chance(0.7) ? 3 : size); way == 1) {
    int last = next;  // The stretch from `next` comes after the node.
    for (; --length && after(last) != node; ++work_) last = after(last);
    link(before_[next], after(last));
    link(last, old);
  } else {
    int first = node;  // The stretch up to the node goes before `next`.
    for (; --length && before_[first] != next; ++work_) first = before_[first];
    link(before_[first], old);
    link(before_[next], first);
  }
  link(node, next);
}

void Pools::deal() {
  for (int x : state_.model.decisions) values_.set(x, values_.choices(x).any(random_));
  for (const Pool& pool : state_.model.pools)
    pool.is_a_circuit ? deal_a_circuit(pool) : deal_values(pool);
}

// Those with the fewest choices go first, and take a value that is lacking if they can.
void Pools::deal_values(const Pool& pool) {
  const auto& global = static_cast<const Occurrences&>(
      *state_.evaluation.shape(state_.evaluation.cell_of(pool.term)).expression->global);
  std::map<Value, Value> counts;
  std::vector<int> order;
  for (std::size_t place = 0; place < pool.variables.size(); ++place)
    if (pool.variables[place] >= 0)
      order.push_back(pool.variables[place]);
    else
      ++counts[invariant_of(pool).operands[place]];
  random_.shuffle(order);
  std::ranges::stable_sort(order, {}, [&](int x) { return values_.choices(x).size(); });
  for (int x : order) {
    const Choices& choices = values_.choices(x);
    const auto need = [&](Value value) {
      const Range limits = global.limits_of(value);
      const auto known = counts.find(value);
      const Value count = known == counts.end() ? 0 : known->second;
      work_ += 8;
      return count < limits.low ? 2 : count < limits.high;
    };
    const int most_need = global.limits.empty() ? 1 : 2;
    Value best = values_[x], value = best;
    const Value most_tries =
        std::min<Value>(choices.size(), 2 * order.size() + global.limits.size());
    for (Value tries = 0; tries < most_tries && need(best) < most_need; ++tries) {
      const Range later = choices.ends_in({value + 1, kInfinity});
      value = later.is_empty() ? choices.hull().low : later.low;
      if (need(value) > need(best)) best = value;
    }
    values_.set(x, best);
    ++counts[best];
  }
}

// Nodes that a constant links stay together. Each goes on to a random one among its choices.
void Pools::deal_a_circuit(const Pool& pool) {
  const std::vector<Value>& successors = invariant_of(pool).operands;
  const int size = int(successors.size());
  const auto after = [&](int node) {
    return int(Range{0, size - 1}.nearest(successors[node] - pool.first_node));
  };
  std::vector<char> is_entered(size);
  for (int node = 0; node < size; ++node)
    if (pool.variables[node] < 0) is_entered[after(node)] = true;
  std::vector<int> firsts;
  for (int node = 0; node < size; ++node)
    if (!is_entered[node]) firsts.push_back(node);
  random_.shuffle(firsts);
  for (std::size_t i = 0; i < firsts.size(); ++i) {
    int last = firsts[i];
    for (int steps = size; steps-- && pool.variables[last] < 0;) last = after(last);
    const int x = pool.variables[last];
    if (x < 0) continue;
    const auto rest = std::span(firsts).subspan(i + 1);
    const auto allowed = std::ranges::find_if(rest, [&](int node) {
      ++work_;
      return values_.choices(x).has(pool.first_node + node);
    });
    if (allowed != rest.end()) std::swap(*allowed, rest[0]);
    values_.set(x, pool.first_node + firsts[(i + 1) % firsts.size()]);
  }
}

}  // namespace maxrpc::local
