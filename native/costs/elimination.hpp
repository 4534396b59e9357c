// Bucket elimination (Dechter, 1999): the cheapest assignment of the values that are left.
//
// It removes no value, so it loses no solution. Its time and its memory grow exponentially with the
// width of its order.
#pragma once

#include "costs/buckets.hpp"
#include "costs/edac.hpp"
#include "costs/plan.hpp"

namespace maxrpc {

template <class Number>
class Elimination {
 public:
  // At a fixpoint, which it copies.
  Elimination(const CostMoves<Number>& moves, const Edac<Number>& edac, Clock& clock)
      : moves_(moves), clock_(clock), too_dear_(Number(moves.slack() + 1)) {
    for (int i = 0; i < moves.rows.variables(); ++i) {
      moves.each(i, [&, &own = values_.emplace_back()](int a) { own.push_back(a); });
      sizes_.push_back(moves.size(i));
    }
    neighbours_.resize(sizes_.size());
    for (const auto& arc : moves.rows.arcs())
      if (arc.from < arc.to && !edac.is_done(arc.from) && !edac.is_done(arc.to) && matters(arc)) {
        arcs_.push_back(&arc);
        neighbours_[arc.from].push_back(arc.to);
        neighbours_[arc.to].push_back(arc.from);
      }
  }

  std::optional<EliminationPlan> plan(std::size_t most_bytes, std::minstd_rand& random) const {
    return plan_elimination(neighbours_, sizes_, double(most_bytes / sizeof(Number)), random,
                            clock_);
  }

  Buckets<Number> run(const EliminationPlan& plan) && {
    ranks_.resize(sizes_.size());
    for (int rank = 0; int i : plan.order) ranks_[i] = rank++;
    fill_the_buckets();
    Buckets<Number> made;
    made.optimum = moves_.bound;
    made.too_dear = too_dear_;
    for (int i : plan.order) {
      Factor message = eliminate(i);
      made.all.push_back({i, message.scope, std::move(buckets_[i])});
      if (message.scope.empty())
        made.optimum += message.costs[0];
      else
        buckets_[message.scope.back()].push_back(std::move(message));
    }
    std::ranges::reverse(made.all);
    made.values = std::move(values_);
    return made;
  }

 private:
  using Arc = typename CostRows<Number>::Arc;
  using Factor = typename Buckets<Number>::Factor;  // In descending order of rank.

  // What the value of one variable of a message does to the factors of its bucket.
  struct Axis {
    int size;
    std::vector<std::pair<int, std::size_t>> strides = {};
    std::vector<int> completed = {};  // The factors that have no later axis.
  };

  bool matters(const Arc& arc) const {
    clock_.spend(8);
    for (int a : values_[arc.from])
      for (int b : values_[arc.to])
        if (moves_.binary(arc, a, b)) return true;
    return false;
  }

  void fill_the_buckets() {
    buckets_.assign(sizes_.size(), {});
    for (int i = 0; i < int(sizes_.size()); ++i) {
      Factor& own = buckets_[i].emplace_back(Factor{{i}, {}});
      for (int a : values_[i]) own.costs.push_back(at(moves_.unary(i), a));
    }
    for (const Arc* arc : arcs_) {
      const Arc& own = ranks_[arc->from] > ranks_[arc->to] ? *arc : moves_.rows.back(*arc);
      Factor& factor = buckets_[own.to].emplace_back(Factor{{own.from, own.to}, {}});
      for (int a : values_[own.from])
        for (int b : values_[own.to])
          factor.costs.push_back(std::min(moves_.binary(own, a, b), too_dear_));
      clock_.spend(2 * factor.costs.size());
    }
  }

  Factor eliminate(int i) {
    const std::vector<Factor>& bucket = buckets_[i];
    Factor message;
    std::vector<int>& scope = message.scope;
    for (const Factor& own : bucket)
      scope.insert(scope.end(), own.scope.begin(), own.scope.end() - 1);
    std::ranges::sort(scope, std::greater{}, [&](int j) { return ranks_[j]; });
    scope.erase(std::unique(scope.begin(), scope.end()), scope.end());

    size_ = sizes_[i];
    sums_.assign((scope.size() + 1) * size_, 0);
    axes_.clear();
    cursors_.clear();
    std::size_t cells = 1;
    for (int j : scope) cells *= axes_.emplace_back(Axis{sizes_[j]}).size;
    for (const Factor& own : bucket) {
      const int f = int(cursors_.size());
      cursors_.push_back(own.costs.data());
      if (own.scope.size() == 1) add(sums_.data(), sums_.data(), own.costs.data());
      std::size_t stride = size_;
      for (int t = int(own.scope.size()) - 2; t >= 0; stride *= sizes_[own.scope[t--]]) {
        Axis& axis = axes_[std::ranges::find(scope, own.scope[t]) - scope.begin()];
        axis.strides.emplace_back(f, stride);
        if (t + 2 == int(own.scope.size())) axis.completed.push_back(f);
      }
    }
    message.costs.resize(cells);
    next_cell_ = message.costs.data();
    if (scope.empty())
      *next_cell_ = *std::min_element(sums_.begin(), sums_.end());
    else
      fill(0, cells);
    return message;
  }

  void add(Number* sum, const Number* one, const Number* other) const {
    const Number most = too_dear_;
    for (int a = 0, size = size_; a < size; ++a) sum[a] = std::min<Number>(one[a] + other[a], most);
  }

  // So many cells of the message, in which the earlier axes have their values.
  void fill(std::size_t depth, std::size_t cells) {
    const Axis& axis = axes_[depth];
    Number* const sum = &sums_[(depth + 1) * size_];
    const bool is_last = depth + 1 == axes_.size();
    cells /= axis.size;
    for (int a = 0; a < axis.size; ++a) {
      const Number* so_far = sum - size_;
      for (int f : axis.completed) add(sum, std::exchange(so_far, sum), cursors_[f]);
      if (so_far != sum) std::copy_n(so_far, size_, sum);
      const Number least = *std::min_element(sum, sum + size_);
      if (is_last || least == too_dear_)
        next_cell_ = std::fill_n(next_cell_, cells, least);
      else
        fill(depth + 1, cells);
      for (const auto& [f, stride] : axis.strides) cursors_[f] += stride;
    }
    for (const auto& [f, stride] : axis.strides) cursors_[f] -= axis.size * stride;
    clock_.spend(axis.size * (2 + size_ / 2));
  }

  const CostMoves<Number>& moves_;
  Clock& clock_;
  const Number too_dear_;
  std::vector<std::vector<int>> values_, neighbours_;
  std::vector<int> sizes_, ranks_;
  std::vector<const Arc*> arcs_;
  std::vector<std::vector<Factor>> buckets_;

  // For the bucket at hand.
  int size_ = 0;
  std::vector<Axis> axes_;
  std::vector<const Number*> cursors_;
  std::vector<Number> sums_;  // For each depth, a row for the bucket's variable.
  Number* next_cell_ = nullptr;
};

}  // namespace maxrpc
