// The temperature of a walk, in rounds that grow longer. How long search may go on is not known.
#pragma once

#include <algorithm>
#include <vector>

namespace maxrpc::local {

class Cooling {
 public:
  // By how much some moves have changed the cost. It is measured in the first few rounds.
  bool wants_changes() const { return rounds_ < kRoundsToMeasure; }
  void note_changes(std::vector<double> changes) {
    if (changes.empty()) return;
    std::ranges::sort(changes);
    usual_change_ = changes[changes.size() / 2];
    small_change_ = changes[changes.size() / 20];
  }
  double usual_change() const { return usual_change_; }

  void start_a_round() { left_ = length_ = rounds_++ ? kGrowth * length_ : kFirstLength; }
  void note_work(double work) { left_ -= work; }
  bool is_round_over() const { return left_ <= 0; }

  // Costs often come in several sizes. Each is settled at its own temperature, so this falls fast
  // at first and then lingers.
  double temperature() const {
    const double first = kFirstHeat * usual_change_, left = std::max(0.0, left_ / length_);
    const double last = kLastHeat * small_change_;
    return last + (first - last) * left * left * left;
  }

 private:
  static constexpr int kRoundsToMeasure = 3;
  static constexpr double kFirstLength = 2'000'000, kGrowth = 2;  // In work.
  static constexpr double kFirstHeat = 0.2, kLastHeat = 0.05;

  double usual_change_ = 1, small_change_ = 1;
  double length_ = 0, left_ = 0;
  int rounds_ = 0;
};

}  // namespace maxrpc::local
