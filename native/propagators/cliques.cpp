#include "propagators/cliques.hpp"

#include <array>
#include <bitset>
#include <map>

#include "engine/linearisation.hpp"
#include "propagators/hall.hpp"

namespace maxrpc {
namespace {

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

void consider(std::vector<int> clique, const Domains& domains, const Labels& labels, Clock& clock,
              Cliques& result) {
  const std::size_t n = clique.size();
  if (n < 3) return;
  std::map<int, int> slot_of;
  for (int x : clique)
    domains.each(x, [&](int a) { slot_of.try_emplace(labels.of(x)[a], slot_of.size()); });
  clock.spend(n * slot_of.size());
  if (slot_of.size() < n) result.overfull = true;
  // Counting seldom pays where there are many values to spare.
  if (result.overfull || slot_of.size() > std::min(kMostSlots, n + n / 4)) return;
  const bool is_wide = slot_of.size() > 64;
  const int most_words = is_wide ? kMostSlots / 64 : 1;
  const bool same_values = std::ranges::all_of(clique, [&](int x) {
    return labels.list_of[x] == labels.list_of[clique[0]] && domains.width(x) <= most_words;
  });
  std::vector<std::vector<std::uint8_t>> slots(same_values ? 0 : n);
  for (std::size_t t = 0; t < slots.size(); ++t) {
    const auto& own = labels.of(clique[t]);
    slots[t].resize(own.size());
    domains.each(clique[t], [&](int a) { slots[t][a] = std::uint8_t(slot_of[own[a]]); });
  }
  auto& made = result.constraints.emplace_back();
  if (is_wide)
    made = std::make_unique<Clique<kMostSlots>>(std::move(clique), std::move(slots));
  else
    made = std::make_unique<Clique<64>>(std::move(clique), std::move(slots));
}

}  // namespace

Cliques find_cliques(const Graph& graph, const Domains& domains, const Labels& labels,
                     Clock& clock) {
  Cliques result;
  cover_differences(graph, domains, labels, clock, [&](std::vector<int> clique) {
    consider(std::move(clique), domains, labels, clock, result);
    return !result.overfull;
  });
  return result;
}

}  // namespace maxrpc
