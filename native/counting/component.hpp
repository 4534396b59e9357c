// Some open variables that share no live constraint with the others, and so are counted alone.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

namespace maxrpc {

// It tells only how it differs from the root, so that in a long and narrow model a step takes no
// time for the variables that are far away. A rank is a variable's place in the order of branching.
struct Component {
  struct Run {
    int first, end;
  };

  std::vector<Run> runs;      // Its ranks. Here and below, they ascend.
  std::vector<int> narrowed;  // The ranks of those that have lost values.
  std::vector<int> begun;     // Its live propagators of which a variable has been fixed.
  int size = 0;

  // With `in_doubt`, it was connected until the variables in `changed` lost values.
  enum class Connection { sure, in_doubt, unknown } connection = Connection::unknown;
  std::vector<int> changed;

  bool has(int rank) const {
    const auto after = std::ranges::upper_bound(runs, rank, {}, &Run::first);
    return after != runs.begin() && rank < after[-1].end;
  }

  template <class Visit>
  void each(Visit visit) const {
    for (const Run& run : runs)
      for (int rank = run.first; rank < run.end; ++rank) visit(rank);
  }

  void clear() {
    runs.clear();
    narrowed.clear();
    begun.clear();
    changed.clear();
    size = 0;
  }

  // It is above all that it has.
  void append(int rank) {
    if (runs.empty() || runs.back().end < rank) runs.push_back({rank, rank});
    ++runs.back().end;
    ++size;
  }

  // Takes the ranks of another, but for some of them.
  void take_ranks(const Component& other, std::span<const int> without) {
    auto gone = without.begin();
    for (auto [first, end] : other.runs) {
      for (; gone != without.end() && *gone < end; first = *gone++ + 1)
        if (first < *gone) runs.push_back({first, *gone});
      if (first < end) runs.push_back({first, end});
    }
    size = other.size - int(without.size());
  }
};

// What a component has fallen into.
struct Parts {
  std::vector<int> free;              // Variables that may have any of their values.
  std::vector<Component> components;  // The smallest first.
};

}  // namespace maxrpc
