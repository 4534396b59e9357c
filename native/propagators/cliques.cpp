#include "propagators/cliques.hpp"

#include <array>
#include <map>

#include "engine/linearisation.hpp"
#include "propagators/hall.hpp"

namespace maxrpc {
namespace {

constexpr std::uint64_t kMostWorkToFind = 20'000'000;

// Each value in the clique has a slot below 64, and domains are handled as sets of slots.
class Clique final : public Propagator {
 public:
  // `slots[t][a]` is the slot of value a of variable t. No lists mean that a is its own slot.
  Clique(std::vector<int> variables, std::vector<std::vector<std::uint8_t>> slots)
      : Propagator(Cost::linear), slots_(std::move(slots)) {
    watch(std::move(variables), Event::domain);
  }

  Status propagate(Store& store) override {
    // Arc consistency has taken the values of assigned variables from the others.
    const Domains& domains = store.domains();
    std::array<Member, 64> members;
    int n = 0;
    Word once = 0, twice = 0;
    for (int t = 0; t < int(scope.size()); ++t) {
      const int size = domains.size(scope[t]);
      if (size == 1) continue;
      const Word values = slots_of(domains, t);
      twice |= once & values;
      once |= values;
      int place = n++;
      for (; place && members[place - 1].size > size; --place) members[place] = members[place - 1];
      members[place] = {values, t, size};
    }
    if (n < 2) return Status::entailed;
    if (count(once) < n) return Status::failed;

    // With as many values as variables, a value that only one can take goes to it.
    if (const Word lone = once & ~twice; lone && count(once) == n) {
      for (int m = 0; m < n; ++m) {
        const Word own = members[m].values & lone;
        if (own && (count(own) > 1 || !drop(store, members[m].t, ~own))) return Status::failed;
      }
      return Status::consistent;
    }

    // Smallest domains first: k variables that cover just k values keep those to themselves.
    Word taken = 0, covered = 0;
    for (int m = 0, k = 0; m < n; ++m) {
      if (members[m].values & taken && !drop(store, members[m].t, taken)) return Status::failed;
      covered |= members[m].values & ~taken;
      if (count(covered) < ++k) return Status::failed;
      if (count(covered) == k) taken |= covered, covered = 0, k = 0;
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
      store.domains().each(x, [&](int a) {
        takers[slots_.empty() ? a : slots_[t][a]] += out.takes(x, store.list(x)[a]);
      });
    }
    for (auto& [slot, sum] : takers) out.require_between(sum, takers.size() == scope.size(), 1);
  }

  bool is_redundant() const override { return true; }

  bool explain(ExplanationContext& context) override {
    return explain_by_hall_set(context, scope, 64,
                               [&](int t, int a) { return slots_.empty() ? a : slots_[t][a]; });
  }

 private:
  struct Member {
    Word values;
    int t, size;
  };

  Word slots_of(const Domains& domains, int t) const {
    if (slots_.empty()) return *domains.of(scope[t]);
    Word result = 0;
    domains.each(scope[t], [&](int a) { result |= bit(slots_[t][a]); });
    return result;
  }

  bool drop(Store& store, int t, Word slots) const {
    const int x = scope[t];
    if (slots_.empty()) return store.remove(x, 0, slots);
    for (int w = 0; w < store.domains().width(x); ++w) {
      Word lost = 0;
      for (int a : Members{store.domains().of(x)[w], w})
        if (slots & bit(slots_[t][a])) lost |= bit(a);
      if (!store.remove(x, w, lost)) return false;
    }
    return true;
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
    if (result_.overfull || slot_of.size() > std::min<std::size_t>(64, n + n / 4)) return;
    const bool same_values = std::ranges::all_of(clique, [&](int x) {
      return labels_.list_of[x] == labels_.list_of[clique[0]] && domains_.width(x) == 1;
    });
    std::vector<std::vector<std::uint8_t>> slots(same_values ? 0 : n);
    for (std::size_t t = 0; t < slots.size(); ++t) {
      const auto& labels = labels_.of(clique[t]);
      slots[t].resize(labels.size());
      domains_.each(clique[t], [&](int a) { slots[t][a] = std::uint8_t(slot_of[labels[a]]); });
    }
    result_.constraints.push_back(std::make_unique<Clique>(std::move(clique), std::move(slots)));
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
