// What relaxations work on: the domains, the relations that they have derived, and their budgets.
#pragma once

#include <functional>

#include "binary/relation.hpp"
#include "filter/domains.hpp"
#include "filter/grid.hpp"

namespace maxrpc::relaxations {

// A domain is empty, or a constraint can never hold. The last step says which.
struct WipeOut {};

// What is left of a variable after a relaxation has narrowed it. A failure has no variable.
struct Step {
  int variable, owner;
  const Subset* subset;  // Null for a range that was not listed.
  Borders borders;
};

struct Link {
  int x, y, relation;
};

// The index of a relation, or this for one that forbids nothing.
constexpr int kNoRelation = -1;

// Effort is counted and not timed, so that every run gives the same result.
class Workspace {
 public:
  Workspace(int variables, int most_to_list, std::size_t most_cells_in_a_grid);

  int variables() const { return int(subsets_.size()); }
  // A vast range that is not listed has only its borders.
  bool is_listed(int x) const { return subsets_[x]; }
  bool are_listed(std::span<const int> scope) const;
  const Subset& live(int x) const { return *subsets_[x]; }
  const Column& column(int x) const { return *live(x).column; }
  const Borders& borders(int x) const { return borders_[x]; }
  bool is_fixed(int x) const { return is_listed(x) && live(x).size == 1; }
  // It is a rough figure if it is huge.
  double combinations(std::span<const int> scope) const;

  void load(int x, const Subset* subset, Borders borders);
  void keep(int x, const Bits& positions);
  void keep(int x, const Flags& of_live_values);
  void restrict(int x, const Borders& wanted);
  [[noreturn]] void fail();

  // Of deriving one relation between x and y.
  double pair_effort(int x, int y) const;
  // `allowed` has a cell for each pair of live values.
  int relation(int x, int y, const Flags& allowed);
  // Only its live rows and columns count.
  int relation(int x, int y, Matrix allowed);
  // Whether a relation forbids all the live pairs that a link does.
  bool implies(int relation, Link link) const;
  // Charges for some edges, if they fit in memory.
  bool affords(std::int64_t edges, int relation);
  void link(int x, int y, int relation);

  void spend(double effort) {
    effort_left -= effort;
    clock.spend(std::uint64_t(std::min(50 * effort, 1e9)));
  }

  // What `make` gives, made once for each key and, if there is one, each state of `scope`.
  template <class Make>
  const auto& remembered(std::initializer_list<std::int64_t> key, std::span<const int> scope,
                         Make make) {
    using Result = decltype(make());
    static char site;  // Each `Make` is a type of its own.
    key_.assign(key);
    key_.push_back(address(&site));
    for (int x : scope) key_.push_back(address(subsets_[x]));
    const auto& result = results_.of(key_, [&] { return std::make_shared<Result>(make()); });
    return *static_cast<const Result*>(result.get());
  }

  const std::size_t most_cells_in_a_grid;
  Clock clock;
  Catalogue catalogue;
  std::deque<Matrix> relations;
  double effort_left = 0,
         share = 0;  // The share is what one relaxation may spend on one derivation.
  double bytes_left = 0;

  // These are for the relaxation that is at work.
  int owner = 0;
  std::function<Flags(const std::vector<std::vector<int>>& positions)> ask;
  std::vector<Step> steps;
  std::vector<Link> links;

 private:
  const int most_to_list_;
  std::vector<const Subset*> subsets_;
  std::vector<Borders> borders_;
  Memo<int> relation_indices_;
  Memo<std::shared_ptr<void>> results_;
  Key key_;
};

}  // namespace maxrpc::relaxations
