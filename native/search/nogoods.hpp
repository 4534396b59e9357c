// Sets of assignments that a restart has shown cannot all hold, with two watches each.
#pragma once

#include "binary/network.hpp"

namespace maxrpc {

struct Assignment {
  int variable, value;
};

class Nogoods {
 public:
  explicit Nogoods(int variables) : watches_(variables) {}

  // At least two assignments, none of them decided at the root.
  void add(std::span<const Assignment> nogood) {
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

  // x has just been left with one value.
  bool propagate(BinaryNetwork& network, int x) {
    auto& list = watches_[x];
    if (list.empty()) return true;
    const Domains& domains = network.domains();
    const int value = domains.value(x);
    const auto excluded = [&](Assignment a) { return !domains.contains(a.variable, a.value); };
    const auto holds = [&](Assignment a) { return domains.size(a.variable) == 1 && !excluded(a); };
    for (std::size_t i = 0; i < list.size(); ++i) {
      const Watch watch = list[i];
      if (watch.value != value || excluded(watch.blocker)) continue;
      const std::span nogood(members_.data() + watch.start, watch.size);
      if (nogood[0].variable == x) std::swap(nogood[0], nogood[1]);
      if (excluded(list[i].blocker = nogood[0])) continue;
      const auto other = std::find_if_not(nogood.begin() + 2, nogood.end(), holds);
      if (other == nogood.end()) {
        if (!network.remove(nogood[0].variable, nogood[0].value, kSideConstraint)) return false;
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
    int value, size;
    std::size_t start;
    Assignment blocker;  // Another member: while it is excluded, the nogood need not be read.
  };

  void attach(Watch watch, Assignment watched, Assignment blocker) {
    watch.value = watched.value;
    watch.blocker = blocker;
    watches_[watched.variable].push_back(watch);
  }

  std::vector<Assignment> members_;
  std::vector<std::vector<Watch>> watches_;
};

}  // namespace maxrpc
