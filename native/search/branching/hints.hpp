// Values that a question wants to be tried before any others.
#pragma once

#include "search/choice.hpp"

namespace maxrpc {

// It goes through them once. A hint is a position if its variable is listed, and otherwise a value.
class Hints {
 public:
  explicit Hints(const Store& store) : store_(store) {}

  void give(Path hints) {
    hints_ = std::move(hints);
    next_ = 0;
  }

  bool are_pending() const { return next_ < hints_.size(); }

  std::optional<Choice> next() {
    for (; next_ < hints_.size(); ++next_) {
      const auto [value, x, positive, splits] = hints_[next_];
      if (!is_open(store_, x)) continue;
      if (store_.is_listed(x)) {
        if (store_.domains().contains(x, int(value))) return hints_[next_++];
      } else if (store_.contains(x, value)) {
        const bool is_the_most = value == store_.max(x);
        return Choice{value - is_the_most, x, !is_the_most};
      }
    }
    return {};
  }

 private:
  const Store& store_;
  Path hints_;
  std::size_t next_ = 0;
};

}  // namespace maxrpc
