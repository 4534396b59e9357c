// The cost network: a variable that is a sum of cost functions on one and two variables.
#pragma once

#include <optional>

#include "costs/tables.hpp"

namespace maxrpc {

// A propagator, and what search may ask of it. It numbers its variables as its tables do.
class CostNetwork : public Propagator {
 public:
  // It moves no costs until the total has a bound that could matter, unless it is followed.
  virtual void follow(bool is_followed) = 0;

  // The rest is for a fixpoint of one that is followed.
  virtual int cheapest(int i) = 0;
  // The pair whose costs have last raised the bound, or -1.
  virtual int culprit() const = 0;
  // With its fraction.
  virtual double bound() const = 0;

  // One sweep towards virtual arc consistency. The propagator must be run after the last.
  virtual void ascend() = 0;
  // The cheapest assignment, if bucket elimination has a plan within those limits. Then the
  // propagator must be run, and keeps the buckets for this node and those below.
  virtual std::vector<int> eliminate(double most_work, std::size_t most_bytes, Clock& clock) = 0;
  // The variable that comes next in the order of those, with its cheapest position.
  virtual std::optional<std::pair<int, int>> next_by_elimination() = 0;

  // Soft maxRPC starts at this node, and returns whether there are triangles.
  virtual bool start_triangles(std::size_t most_bytes) = 0;
  // So many sweeps of it, at that node or below, while search is not learning. It stops once one
  // closes less than a share of the gap, and returns its bound unless the node is refuted.
  virtual std::optional<double> sweep_triangles(int sweeps, double least_gain) = 0;

  // Annealing stays within the domains that it has started in.
  virtual void start_annealing(std::uint64_t seed) = 0;
  virtual void show_to_annealing(std::span<const int> positions) = 0;
  // Returns its best assignment if that has improved.
  virtual std::span<const int> anneal(std::uint64_t work) = 0;

  const int total;
  const int rank;  // Of the objective that it is the main part of, or -1.
  const CostTables tables;

 protected:
  CostNetwork(int own_total, int own_rank, CostTables own_tables)
      : Propagator(Cost::quadratic),
        total(own_total),
        rank(own_rank),
        tables(std::move(own_tables)) {}
};

}  // namespace maxrpc
