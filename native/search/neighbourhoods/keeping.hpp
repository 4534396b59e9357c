// The decisions that keep values of the best solution, until few enough variables are open.
#pragma once

#include "search/choice.hpp"

namespace maxrpc {

// Propagating many at once costs little more than propagating one. But one at a time, a value that
// the bound on the cost has ruled out is passed over. So a batch that fails is halved.
class Keeping {
 public:
  explicit Keeping(Store& store) : store_(store) {}

  // The variables are kept in this order. `best` has a position for each that is listed.
  void start(std::vector<int> order, std::span<const Value> best, double open_share) {
    order_ = std::move(order);
    best_ = best;
    next_ = next_count_ = 0;
    most_open_ = std::size_t(open_share * double(order_.size())) + 1;
    most_in_a_batch_ = order_.size();
  }
  void stop() { order_.clear(); }
  bool is_over() const { return next_ >= order_.size(); }

  // There are none once it is over. Those of a batch may fail together, and one alone is final.
  std::span<const Choice> next() {
    choices_.clear();
    if (!is_over() && most_in_a_batch_ >= kLeastBatch) make_a_batch();
    if (choices_.empty()) choose_one();
    return choices_;
  }
  void note_failed_batch() { most_in_a_batch_ /= 2; }

 private:
  static constexpr std::size_t kLeastBatch = 4;

  bool can_keep(int x) const {
    if (!is_open(store_, x)) return false;
    return store_.is_listed(x) ? store_.domains().contains(x, int(best_[x]))
                               : store_.contains(x, best_[x]);
  }

  std::size_t count_surplus() {
    store_.spend(order_.size() - next_);
    const std::size_t open = std::ranges::count_if(std::span(order_).subspan(next_),
                                                   [&](int x) { return is_open(store_, x); });
    return open - std::min(open, most_open_);
  }

  // Of half the surplus at most, since propagation fixes others too.
  void make_a_batch() {
    while (!is_over() && !can_keep(order_[next_])) ++next_;
    most_in_a_batch_ = std::min(most_in_a_batch_, count_surplus() / 2);
    if (most_in_a_batch_ < kLeastBatch) return;
    for (std::size_t i = next_, kept = 0; i < order_.size() && kept < most_in_a_batch_; ++i) {
      const int x = order_[i];
      if (!can_keep(x)) continue;
      ++kept;
      if (store_.is_listed(x) || best_[x] < store_.max(x)) choices_.push_back({best_[x], x, true});
      if (!store_.is_listed(x) && best_[x] > store_.min(x))
        choices_.push_back({best_[x] - 1, x, false});
    }
    store_.spend(8 * choices_.size());
  }

  void choose_one() {
    for (; !is_over(); ++next_) {
      const int x = order_[next_];
      if (!can_keep(x)) continue;
      if (next_ >= next_count_) {
        const std::size_t surplus = count_surplus();
        if (!surplus) break;
        next_count_ = next_ + 1 + surplus / 16;
      }
      const bool from_above = store_.is_listed(x) || best_[x] < store_.max(x);
      return choices_.push_back({best_[x] - !from_above, x, from_above});
    }
    stop();
  }

  Store& store_;
  std::vector<int> order_;
  std::span<const Value> best_;
  std::vector<Choice> choices_;
  std::size_t next_ = 0, next_count_ = 0, most_open_ = 0, most_in_a_batch_ = 0;
};

}  // namespace maxrpc
