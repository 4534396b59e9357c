// The variables that are open, and the one among them with the most merit for its domain's size.
#pragma once

#include "search/branching/shortlist.hpp"
#include "search/guidance.hpp"
#include "search/node.hpp"

namespace maxrpc {

class Candidates {
 public:
  Candidates(Node& node, const Guidance& guidance);

  // `merit(x)` is for listed variables. One that is still constrained goes before any that is not.
  // Returns -1 if all variables are fixed.
  template <class Merit>
  int best(const Shortlist& shortlist, Merit merit, std::span<const double> interval_merits);

  // How many of the model's propagators a variable is in.
  int occurrences(int x) const { return occurrences_[x]; }
  bool are_intervals_fixed() const;
  std::span<const int> auxiliary_intervals() const { return auxiliary_intervals_; }
  // These two are as of the latest choice.
  std::span<const int> fixed_intervals() const { return std::span(intervals_).first(fixed_); }
  std::size_t count_open() const {
    return weights_.unassigned().size() + intervals_.size() - fixed_;
  }

 private:
  struct Best {
    int variable = -1;
    double score = -1;
  };

  template <class Merit>
  Best best_listed(const Shortlist& shortlist, Merit merit, bool is_descent);
  Best best_interval(std::span<const double> merits, bool is_descent);
  std::span<const int> listed_to_score(bool is_descent);
  int open_auxiliary();

  Store& store_;
  const Weights& weights_;
  const Parameters& parameters_;
  std::vector<int> occurrences_;
  std::vector<double> tie_breaks_;
  std::vector<int> intervals_, auxiliary_intervals_;
  Trailed<std::size_t> fixed_, fixed_auxiliaries_;  // So many of those come first, and are fixed.
  // At the latest choice. A descent is a branch that has grown since, with no backtracking.
  std::uint64_t backtracks_ = -1;
  std::size_t trail_length_ = 0;
  std::vector<int> sample_;
};

template <class Merit>
int Candidates::best(const Shortlist& shortlist, Merit merit,
                     std::span<const double> interval_merits) {
  const bool is_descent = !parameters_.plain && backtracks_ == store_.backtracks();
  const Best listed = best_listed(shortlist, merit, is_descent);
  const Best interval = best_interval(interval_merits, is_descent);
  backtracks_ = store_.backtracks();
  trail_length_ = store_.domains().trail().size();
  if (interval.score > listed.score) return interval.variable;
  if (listed.score > 0) return listed.variable;
  const int auxiliary = open_auxiliary();
  return auxiliary >= 0 ? auxiliary : listed.variable;
}

template <class Merit>
Candidates::Best Candidates::best_listed(const Shortlist& shortlist, Merit merit, bool is_descent) {
  const Domains& domains = store_.domains();
  Best best;
  const auto consider = [&](int x) {
    const double score = weights_.is_constrained(x) * merit(x) * tie_breaks_[x] / domains.size(x);
    if (score > best.score) best = {x, score};
  };
  const auto listed = listed_to_score(is_descent);
  if (shortlist.members().size() < listed.size()) {
    store_.spend(shortlist.members().size());
    for (int x : shortlist.members())
      if (domains.size(x) > 1) consider(x);
    if (2 * best.score > shortlist.threshold()) return best;
  }
  store_.spend(listed.size());
  std::ranges::for_each(listed, consider);
  return best;
}

}  // namespace maxrpc
