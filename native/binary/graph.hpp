// The constraint graph. It never changes, so threads may share it.
#pragma once

#include <memory>
#include <optional>
#include <span>

#include "basics/clock.hpp"
#include "binary/domains.hpp"
#include "binary/relation.hpp"

namespace maxrpc {

using Relations = std::vector<std::shared_ptr<const Relation>>;

struct Post {
  int x, y, relation;
};

// One direction of an edge, listed under the variable that it leaves.
struct Arc {
  int to;
  int back;  // The index of the opposite arc.
  // The most values of this arc's own variable that any one value of `to` conflicts with. While
  // the variable has more values than that, every value of `to` has a support in it.
  int conflicts;
  int back_conflicts;
  const Word* rows;       // For each value of this arc's own variable, its supports in `to`.
  const Word* back_rows;  // The reverse.
};

class Graph {
 public:
  // Relations posted on the same pair are intersected.
  Graph(std::vector<int> capacities, Relations relations, std::span<const Post> posts,
        Clock& clock);

  // The graph that matters below arc consistent `domains`: no assigned variables, and conflict
  // counts over the remaining values. Edges that forbid nothing go too if `drop_entailed`.
  Graph below(const Domains& domains, bool drop_entailed, Clock& clock) const;

  // The same edges, without the pairs of live values that some third variable has no witness for.
  // It starts at variable `next`, moves that on until `work` is spent, and gives up if none go.
  std::optional<Graph> tightened(const Domains& domains, int& next, std::uint64_t work,
                                 Clock& clock) const;

  int variables() const { return int(capacities_.size()); }
  const std::vector<int>& capacities() const { return capacities_; }
  int largest_capacity() const { return largest_capacity_; }

  int arc_count() const { return int(arcs_.size()); }
  const Arc& arc(int index) const { return arcs_[index]; }
  int index(const Arc& arc) const { return int(&arc - arcs_.data()); }
  int from(const Arc& arc) const { return arcs_[arc.back].to; }
  int degree(int x) const { return starts_[x + 1] - starts_[x]; }

  // In descending order of `conflicts`.
  std::span<const Arc> arcs(int x) const {
    return {arcs_.data() + starts_[x], std::size_t(degree(x))};
  }

  // The index of the arc from x to y, or -1.
  int find(int x, int y) const {
    return table_.empty() ? look_up(x, y) : table_[x * variables() + y];
  }

  // With more values than this, x has a witness for every pair of values of its neighbours.
  int fragile_size(int x) const { return fragile_sizes_[x]; }

 private:
  struct Edge {
    int x, y, conflicts_in_x, conflicts_in_y;
    const Word *rows_of_x, *rows_of_y;
  };

  Graph() = default;
  static Edge counted(Edge edge, const Domains& domains);
  std::optional<Matrix> tightened(const Arc& arc, const Domains& domains, Clock& clock) const;
  void link(const std::vector<Edge>& edges, Clock& clock);
  int look_up(int x, int y) const;

  Relations relations_;
  std::vector<int> capacities_, starts_, fragile_sizes_;
  int largest_capacity_ = 1;
  std::vector<Arc> arcs_;
  std::vector<int> table_;      // For `find` in small graphs.
  std::vector<int> by_target_;  // For `find` in large ones: each variable's arcs by `to`.
};

}  // namespace maxrpc
