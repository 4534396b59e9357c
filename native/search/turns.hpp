// Whether the next run learns from its conflicts, and how many it may have.
#pragma once

#include <cstdint>
#include <utility>

namespace maxrpc {

// Learning is a waste where nogoods are as long as the branch, and vital where they are short. So
// both kinds of run get a share of the work, which depends on how the nogoods have turned out.
class Turns {
 public:
  bool learns() const { return learns_; }
  bool is_over() const {
    return double(conflicts_) >= (learns_ ? kLubyUnit * double(luby_) : cutoff_);
  }
  bool does_learning_pay() const { return share() >= 0.2; }
  // Of a nogood that is to outlast learning that does not pay.
  std::size_t facts_worth_keeping() const { return has_edges_only_ ? 2 : 3; }
  // Whether the problem has shown that it is not trivial.
  bool is_warm() const { return is_restless_ || all_conflicts_[0] >= kConflictsBeforeLearning; }
  std::uint64_t conflicts() const { return conflicts_; }

  void note_conflict() { ++conflicts_; }
  void note_lesson(int levels, int depth) {
    length_ += (double(levels) / depth - length_) / kMemory;
  }

  // These are for the tests, whose problems would be over before much had been tried.
  void always_learn() { always_learns_ = true; }
  void be_restless() { is_restless_ = true; }
  bool is_restless() const { return is_restless_; }
  // Edges alone propagate so fast that learning pays only if it does so at once.
  void note_edges_only() { has_edges_only_ = true; }

  void start(std::uint64_t work, bool may_learn) {
    learns_ = may_learn && always_learns_;
    conflicts_ = 0;
    cutoff_ = is_restless_ ? 1 : kFirstCutoff;
    started_at_ = work;
  }

  // For a run of neither kind.
  void pass_over(std::uint64_t work) {
    started_at_ = work;
    conflicts_ = 0;
  }

  // A run that has improved on the best solution costs its kind little, and a plain one goes on.
  void next(std::uint64_t work, bool has_improved, bool may_learn) {
    const double spent =
        double(work - std::exchange(started_at_, work)) * (has_improved ? kCostOfImproving : 1);
    (learns_ ? learning_ : plain_) += spent / (learns_ ? share() : 1 - share());
    all_conflicts_[learns_] += std::exchange(conflicts_, 0);
    if (has_improved && !learns_) return;
    if (learns_) {
      const bool is_peak = (round_ & -round_) == luby_;
      round_ += is_peak;
      luby_ = is_peak ? 1 : 2 * luby_;
    } else {
      cutoff_ *= may_learn ? kCutoffGrowth : 2;
    }
    const bool is_due = is_warm() && learning_ < plain_;
    learns_ = may_learn && (always_learns_ || is_due);
  }

 private:
  static constexpr double kFirstCutoff = 30, kCutoffGrowth = 1.2, kLubyUnit = 50, kMemory = 200;
  static constexpr std::uint64_t kConflictsBeforeLearning = 100, kTrialOnEdges = 300;
  static constexpr double kCostOfImproving = 0.3;

  double share() const {
    if (has_edges_only_) return all_conflicts_[1] < kTrialOnEdges ? 0.2 : 0.015;
    return length_ < 0.75 ? 0.5 : 0.1;
  }

  bool learns_ = false, always_learns_ = false, is_restless_ = false, has_edges_only_ = false;
  std::uint64_t conflicts_ = 0, all_conflicts_[2] = {}, started_at_ = 0;
  std::uint64_t round_ = 1, luby_ = 1;  // Knuth's pair, for Luby's sequence.
  double cutoff_ = kFirstCutoff;
  double plain_ = 0, learning_ = 0;  // The work of each kind, over its share.
  double length_ = 0.6;              // Of recent nogoods: their levels over those of the branch.
};

}  // namespace maxrpc
