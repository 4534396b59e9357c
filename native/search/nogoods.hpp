// Sets of choices that a restart has shown cannot all hold, with two watches each.
#pragma once

#include "search/choice.hpp"

namespace maxrpc {

class Nogoods {
 public:
  explicit Nogoods(int variables) : watches_(variables) {}

  // At least two choices, none of them decided at the root. Those on listed variables are positive.
  void add(std::span<const Choice> nogood) {
    const Watch watch{0, int(nogood.size()), members_.size(), {}};
    members_.insert(members_.end(), nogood.rbegin(), nogood.rend());
    for (int side : {0, 1})
      attach(watch, members_[watch.start + side], members_[watch.start + !side]);
  }

  void clear() {
    if (members_.empty()) return;
    members_.clear();
    for (auto& list : watches_) list.clear();
  }

  // x has just been left with one value or, if it is an interval, has new bounds.
  bool propagate(Store& store, int x) {
    auto& list = watches_[x];
    if (list.empty()) return true;
    const int position = store.is_listed(x) ? store.domains().value(x) : -1;
    const auto holds = [&](Choice choice) { return choice.holds(store); };
    const auto is_excluded = [&](Choice choice) { return choice.opposite().holds(store); };
    for (std::size_t i = 0; i < list.size(); ++i) {
      const Watch watch = list[i];
      if ((position >= 0 && watch.value != position) || is_excluded(watch.blocker)) continue;
      const std::span nogood(members_.data() + watch.start, watch.size);
      if (nogood[0].variable == x && nogood[0].value == watch.value)
        std::swap(nogood[0], nogood[1]);
      if (!holds(nogood[1]) || is_excluded(list[i].blocker = nogood[0])) continue;
      const auto other = std::find_if_not(nogood.begin() + 2, nogood.end(), holds);
      if (other == nogood.end()) {
        if (!nogood[0].opposite().apply(store, kPropagator)) return false;
        continue;
      }
      std::swap(nogood[1], *other);
      attach(watch, nogood[1], nogood[0]);
      list[i--] = list.back();
      list.pop_back();
    }
    return true;
  }

 private:
  struct Watch {
    Value value;
    int size;
    std::size_t start;
    Choice blocker;  // Another member: while it is excluded, the nogood need not be read.
  };

  void attach(Watch watch, Choice watched, Choice blocker) {
    watch.value = watched.value;
    watch.blocker = blocker;
    watches_[watched.variable].push_back(watch);
  }

  std::vector<Choice> members_;
  std::vector<std::vector<Watch>> watches_;
};

}  // namespace maxrpc
