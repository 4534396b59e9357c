#include "propagators/cliques.hpp"

#include <array>
#include <bitset>
#include <map>

#include "engine/linearisation.hpp"
#include "propagators/hall.hpp"

namespace maxrpc {
namespace {

constexpr std::uint64_t kMostWorkToFind = 20'000'000;
constexpr std::size_t kMostSlots = 256;  // One must fit a byte.

// Each value in the clique has a slot below `kSlots`, and domains are handled as sets of slots.
template <std::size_t kSlots>
class Clique final : public Propagator {
  using Slots = std::conditional_t<kSlots == 64, Word, std::bitset<kSlots>>;

 public:
  // `slots[t][a]` is the slot of value a of variable t. No lists mean that a is its own slot.
  Clique(std::vector<int> variables, std::vector<std::vector<std::uint8_t>> slots)
      : Propagator(Cost::linear), slots_(std::move(slots)) {
    watch(std::move(variables), Event::domain);
  }

  Status propagate(Store& store) override {
    // Arc consistency has taken the values of assigned variables from the others.
    const Domains& domains = store.domains();
    std::array<Member, kSlots> members;
    int n = 0;
    Slots once = 0, twice = 0;
    for (int t = 0; t < int(scope.size()); ++t) {
      const int size = domains.size(scope[t]);
      if (size == 1) continue;
      const Slots values = slots_of(domains, t);
      twice |= once & values;
      once |= values;
      int place = n++;
      for (; place && members[place - 1].size > size; --place) members[place] = members[place - 1];
      members[place] = {values, t, size};
    }
    if (n < 2) return Status::entailed;
    if (size_of(once) < n) return Status::failed;

    // With as many values as variables, a value that only one can take goes to it.
    if (const Slots lone = once & ~twice; lone != 0 && size_of(once) == n) {
      for (int m = 0; m < n; ++m) {
        const Slots own = members[m].values & lone;
        if (own != 0 && (size_of(own) > 1 || !drop(store, members[m].t, ~own)))
          return Status::failed;
      }
      return Status::consistent;
    }

    // Smallest domains first: k variables that cover just k values keep those to themselves.
    Slots taken = 0, covered = 0;
    for (int m = 0, k = 0; m < n; ++m) {
      if ((members[m].values & taken) != 0 && !drop(store, members[m].t, taken))
        return Status::failed;
      covered |= members[m].values & ~taken;
      if (size_of(covered) < ++k) return Status::failed;
      if (size_of(covered) == k) taken |= covered, covered = 0, k = 0;
    }
    return Status::consistent;
  }

  // Labels are only a hint, so its slots, and not its values, have one taker each.
  void linearise(Linearisation& out) const override {
    const Store& store = out.store;
    std::map<int, Sum> takers;
    for (int t = 0; t < int(scope.size()); ++t) {
      const int x = scope[t];
      if (!out.encode(x)) return;
      store.domains().each(x, [&](int a) { takers[slot(t, a)] += out.takes(x, store.list(x)[a]); });
    }
    for (auto& [slot, sum] : takers) out.require_between(sum, takers.size() == scope.size(), 1);
  }

  bool is_redundant() const override { return true; }

  bool explain(ExplanationContext& context) override {
    return explain_by_hall_set(context, scope, kSlots, [&](int t, int a) { return slot(t, a); });
  }

 private:
  struct Member {
    Slots values;
    int t, size;
  };

  static int size_of(Slots slots) { return int(std::bitset<kSlots>(slots).count()); }
  int slot(int t, int a) const { return slots_.empty() ? a : slots_[t][a]; }

  Slots slots_of(const Domains& domains, int t) const {
    const int x = scope[t];
    Slots result = 0;
    if constexpr (kSlots == 64) {
      if (slots_.empty()) return *domains.of(x);
      domains.each(x, [&](int a) { result |= bit(slots_[t][a]); });
    } else if (slots_.empty()) {
      for (int w = domains.width(x); w--;) result = result << 64 | Slots(domains.of(x)[w]);
    } else {
      domains.each(x, [&](int a) { result[slots_[t][a]] = true; });
    }
    return result;
  }

  bool drop(Store& store, int t, Slots slots) const {
    if constexpr (kSlots == 64)
      if (slots_.empty()) return store.remove(scope[t], 0, slots);
    const std::bitset<kSlots> lost(slots);
    return store.keep_positions(scope[t], [&](int a) { return !lost[slot(t, a)]; });
  }

  std::vector<std::vector<std::uint8_t>> slots_;
};

class CliqueFinder {
 public:
  CliqueFinder(const Graph& graph, const Domains& domains, const Labels& labels, Clock& clock)
      : graph_(graph), domains_(domains), labels_(labels), clock_(clock) {}

  // Covers the edges that imply a difference with cliques, greedily.
  Cliques run() {
    mark_differences();
    const std::uint64_t work_limit = clock_.work() + kMostWorkToFind;
    for (int x = 0; x < graph_.variables(); ++x)
      for (const Arc& arc : graph_.arcs(x)) {
        if (result_.overfull || clock_.work() > work_limit) return std::move(result_);
        if (kinds_[graph_.index(arc)] == Kind::uncovered) consider(grow(x, arc.to));
      }
    return std::move(result_);
  }

 private:
  enum class Kind : std::uint8_t { other, uncovered, covered };

  bool takes_part(int x) const { return domains_.size(x) > 1 && labels_.list_of[x] >= 0; }

  bool differ(int x, int y) const {
    const int arc = graph_.find(x, y);
    return arc >= 0 && kinds_[arc] != Kind::other;
  }

  void mark_differences() {
    kinds_.assign(graph_.arc_count(), Kind::other);
    int labels = 0;
    for (const auto& list : labels_.lists) labels = std::max(labels, std::ranges::max(list) + 1);
    std::vector<int> value_of_x(labels, -1);
    for (int x = 0; x < graph_.variables(); ++x) {
      if (!takes_part(x)) continue;
      domains_.each(x, [&](int a) { value_of_x[labels_.of(x)[a]] = a; });
      for (const Arc& arc : graph_.arcs(x)) {
        if (arc.to < x || !takes_part(arc.to)) continue;
        clock_.spend(domains_.size(arc.to));
        const auto& labels_of_y = labels_.of(arc.to);
        const std::size_t width = domains_.width(arc.to);
        bool can_be_equal = false;
        domains_.each(arc.to, [&](int b) {
          const int a = value_of_x[labels_of_y[b]];
          can_be_equal |= a >= 0 && has(arc.rows + a * width, b);
        });
        if (!can_be_equal) kinds_[graph_.index(arc)] = kinds_[arc.back] = Kind::uncovered;
      }
      for (int label : labels_.of(x)) value_of_x[label] = -1;
    }
  }

  std::vector<int> grow(int x, int y) {
    if (graph_.degree(y) < graph_.degree(x)) std::swap(x, y);
    std::vector<int> candidates;
    for (const Arc& arc : graph_.arcs(x))
      if (differ(x, arc.to) && differ(y, arc.to)) candidates.push_back(arc.to);
    // Candidates that fit with many of the others go first.
    std::vector<std::pair<int, int>> ranked;
    for (int z : candidates)
      ranked.emplace_back(-std::ranges::count_if(candidates, [&](int u) { return differ(z, u); }),
                          z);
    std::ranges::sort(ranked);
    clock_.spend(graph_.degree(x) + 2 * ranked.size() * ranked.size());
    std::vector<int> clique{x, y};
    for (const auto& entry : ranked)
      if (std::ranges::all_of(clique, [&](int u) { return differ(entry.second, u); }))
        clique.push_back(entry.second);
    for (int u : clique)
      for (int v : clique)
        if (u != v) kinds_[graph_.find(u, v)] = Kind::covered;
    return clique;
  }

  void consider(std::vector<int> clique) {
    const std::size_t n = clique.size();
    if (n < 3) return;
    std::map<int, int> slot_of;
    for (int x : clique)
      domains_.each(x, [&](int a) { slot_of.try_emplace(labels_.of(x)[a], slot_of.size()); });
    clock_.spend(n * slot_of.size());
    if (slot_of.size() < n) result_.overfull = true;
    // Counting seldom pays where there are many values to spare.
    if (result_.overfull || slot_of.size() > std::min(kMostSlots, n + n / 4)) return;
    const bool is_wide = slot_of.size() > 64;
    const int most_words = is_wide ? kMostSlots / 64 : 1;
    const bool same_values = std::ranges::all_of(clique, [&](int x) {
      return labels_.list_of[x] == labels_.list_of[clique[0]] && domains_.width(x) <= most_words;
    });
    std::vector<std::vector<std::uint8_t>> slots(same_values ? 0 : n);
    for (std::size_t t = 0; t < slots.size(); ++t) {
      const auto& labels = labels_.of(clique[t]);
      slots[t].resize(labels.size());
      domains_.each(clique[t], [&](int a) { slots[t][a] = std::uint8_t(slot_of[labels[a]]); });
    }
    auto& made = result_.constraints.emplace_back();
    if (is_wide)
      made = std::make_unique<Clique<kMostSlots>>(std::move(clique), std::move(slots));
    else
      made = std::make_unique<Clique<64>>(std::move(clique), std::move(slots));
  }

  const Graph& graph_;
  const Domains& domains_;
  const Labels& labels_;
  Clock& clock_;
  std::vector<Kind> kinds_;
  Cliques result_;
};

}  // namespace

Cliques find_cliques(const Graph& graph, const Domains& domains, const Labels& labels,
                     Clock& clock) {
  require(int(labels.list_of.size()) == graph.variables(), "each variable needs labels, or -1");
  std::size_t total = 0;
  for (const auto& list : labels.lists) total += list.size();
  for (std::vector<int> list : labels.lists) {
    std::ranges::sort(list);
    require(!list.empty() && list[0] >= 0 && std::size_t(list.back()) < total &&
                std::ranges::adjacent_find(list) == list.end(),
            "labels must be small, distinct and not negative");
  }
  for (int x = 0; x < graph.variables(); ++x)
    if (const int list = labels.list_of[x]; list != -1)
      require(list >= 0 && list < int(labels.lists.size()) &&
                  int(labels.lists[list].size()) == graph.capacities()[x],
              "labels do not fit their variable");
  return CliqueFinder(graph, domains, labels, clock).run();
}

}  // namespace maxrpc
