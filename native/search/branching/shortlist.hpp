// The variables whose merit may be high. Conflicts single out a few, and then the rest need no
// look.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

namespace maxrpc {

class Shortlist {
 public:
  std::span<const int> members() const { return members_; }
  // No other variable has more merit.
  double threshold() const { return threshold_; }

  // `merit(x)` is the most that x has, at the root and below it.
  template <class Merit>
  void redraw(std::span<const int> candidates, std::size_t variables, Merit merit) {
    if (candidates.size() < kLeastCandidates) return;
    ceilings_.assign(variables, 0);
    double most = 0;
    for (int x : candidates) most = std::max(most, ceilings_[x] = merit(x));
    threshold_ = most / kSpread;
    members_.clear();
    for (int x : candidates)
      if (ceilings_[x] > threshold_) members_.push_back(x);
    if (2 * members_.size() > candidates.size()) *this = {};
  }

  void raise(int x, double amount) {
    if (std::size_t(x) >= ceilings_.size()) return;
    const bool was_member = ceilings_[x] > threshold_;
    if ((ceilings_[x] += amount) > threshold_ && !was_member) members_.push_back(x);
  }

 private:
  static constexpr std::size_t kLeastCandidates = 100;
  static constexpr double kSpread = 50;

  std::vector<double> ceilings_;
  std::vector<int> members_;
  double threshold_ = 0;
};

}  // namespace maxrpc
