#include "search/branching/candidates.hpp"

#include <random>

namespace maxrpc {

Candidates::Candidates(Node& node, const Guidance& guidance)
    : store_(node.store),
      weights_(node.network.weights()),
      parameters_(node.parameters),
      occurrences_(store_.variables()),
      tie_breaks_(store_.variables()) {
  for (int p = 0; p < store_.enforcing(); ++p)
    for (int x : store_.propagator(p).scope) {
      ++occurrences_[x];
      if (store_.is_listed(x)) node.network.weights().add_to_variable(x, 1, 1);
    }
  const int n = store_.variables();
  const std::vector<char> is_decision = guidance.decision_flags(n);
  std::optional<std::mt19937_64> random;  // Seeding one costs as much as a tiny search.
  if (parameters_.seed) random.emplace(parameters_.seed);
  for (int x = 0; x < n; ++x) {
    tie_breaks_[x] = 1 + 1e-9 * (random ? double((*random)() >> 11) * 0x1p-53 : double(n - x) / n);
    if (!is_decision[x]) tie_breaks_[x] *= 1e-30;
    if (store_.is_listed(x) || store_.is_fixed(x)) continue;
    (is_decision[x] ? intervals_ : auxiliary_intervals_).push_back(x);
  }
}

bool Candidates::are_intervals_fixed() const {
  const auto is_fixed = [&](int x) { return store_.is_fixed(x); };
  return std::ranges::all_of(std::span(intervals_).subspan(fixed_), is_fixed) &&
         std::ranges::all_of(std::span(auxiliary_intervals_).subspan(fixed_auxiliaries_), is_fixed);
}

Candidates::Best Candidates::best_interval(std::span<const double> merits, bool is_descent) {
  Best best;
  std::size_t fixed = fixed_, i = fixed;
  const bool is_sampled =
      is_descent && intervals_.size() - fixed > parameters_.branching.most_to_score;
  const std::size_t most = is_sampled ? parameters_.branching.sample : intervals_.size();
  for (; i < intervals_.size() && i - fixed < most; ++i) {
    const int x = intervals_[i];
    const double size = double(store_.max(x) - store_.min(x)) + 1;
    if (size == 1)
      std::swap(intervals_[i], intervals_[fixed++]);
    else if (const double score = merits[x] * tie_breaks_[x] / size; score > best.score)
      best = {x, score};
  }
  store_.spend((i - fixed) / 2);
  if (fixed != fixed_) store_.set(fixed_, fixed);
  return best;
}

// A sample has a few of them, and those that have lost values since the latest choice.
std::span<const int> Candidates::listed_to_score(bool is_descent) {
  const auto all = weights_.unassigned();
  if (!is_descent || all.size() <= parameters_.branching.most_to_score) return all;
  sample_.assign(all.end() - parameters_.branching.sample, all.end());
  for (const Removal& removal : std::span(store_.domains().trail()).subspan(trail_length_))
    if (store_.domains().size(removal.variable) > 1) sample_.push_back(removal.variable);
  return sample_;
}

// Propagation should have fixed these by the time that the others are.
int Candidates::open_auxiliary() {
  for (std::size_t i = fixed_auxiliaries_; i < auxiliary_intervals_.size(); ++i) {
    if (!store_.is_fixed(auxiliary_intervals_[i])) return auxiliary_intervals_[i];
    store_.set(fixed_auxiliaries_, i + 1);
  }
  return -1;
}

}  // namespace maxrpc
