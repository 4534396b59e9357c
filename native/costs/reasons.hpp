// Which removals a bound of the cost network rests on.
#pragma once

#include "costs/moves.hpp"
#include "engine/explanation.hpp"

namespace maxrpc {

// The moves keep the cost of every assignment, also of one with values that have gone. But on those
// a cost may have become negative. A removal is cited if its value would lower the bound so.
template <class Number>
class CostReasons {
 public:
  explicit CostReasons(CostMoves<Number>& moves) : moves_(moves), rows_(moves.rows) {}

  // The moves so far are the reason for the store's next changes.
  void note_deductions() {
    Store& store = moves_.store;
    store.history().follow(store.network().depth());
    points_.resize(live_);
    points_.push_back({store.history().size(), moves_.trail.length(), moves_.bound, ++numbered_});
    store.set(live_, points_.size());
  }

  // If the cost is over `most`, it cites removals, and returns the least that it is with just
  // those.
  std::optional<Value> explain(ExplanationContext& context, Value most) {
    const std::span live = std::span(points_).first(live_);
    const auto later = std::ranges::upper_bound(live, context.time(), {}, &Point::time);
    if (later == live.begin()) return {};
    if (std::exchange(reckoned_, later[-1].number) != later[-1].number) reckon(later[-1]);

    WideValue bound = later[-1].bound;
    losses_.clear();
    for (int i = 0; i < rows_.variables(); ++i) {
      if (moves_.variable(i) == context.supposed())
        bound += least_cost(i, context);
      else if (lowest_[i] < 0)
        losses_.emplace_back(-lowest_[i], i);
    }
    if (bound <= most) return {};
    std::ranges::sort(losses_);
    for (const auto& [loss, i] : losses_) {
      const Value* own = costs(i);
      if (bound - loss > most)
        bound -= loss;
      else
        context.lacks_those(moves_.variable(i), [&](int a) { return own[a] < 0; });
    }
    context.spend(8 * losses_.size());
    return Value(std::min<WideValue>(bound, rows_.top));
  }

 private:
  using Vector = CostVector<Number>;
  using Arc = typename CostRows<Number>::Arc;

  struct Point {
    int time;  // In the history.
    std::size_t moves;
    Value bound;
    std::uint64_t number;
  };

  Value* costs(int i) { return &costs_[std::size_t(rows_.start(i)) * Vector::kLanes]; }

  Value least_cost(int i, const ExplanationContext& context) {
    Value least = kInfinity;
    context.all_positions(moves_.variable(i), [&](int a) {
      least = std::min(least, costs(i)[a]);
      return true;
    });
    return least;
  }

  // The least that each value of the root adds to the bound, whatever the other variables are.
  void reckon(const Point& point) {
    moves_.trail.go_to(point.moves);
    costs_.resize(rows_.unary.size() * Vector::kLanes);
    lowest_.assign(rows_.variables(), 0);
    at_the_root_.resize(rows_.variables());
    ExplanationContext root(moves_.store);  // What is reckoned serves every supposition.
    for (int i = 0; i < rows_.variables(); ++i) {
      const int x = moves_.variable(i);
      at_the_root_[i].clear();
      for (int w = 0; w < root.width(x); ++w)
        for (int a : Members{root.free_word(x, w), w}) at_the_root_[i].push_back(a);
    }
    for (int i = 0; i < rows_.variables(); ++i) reckon(i);
    root.spend(std::exchange(moves_.work, 0));
  }

  void reckon(int i) {
    const Vector* unary = moves_.unary(i);
    int left = -1;
    gone_.clear();
    for (int a : at_the_root_[i]) {
      costs(i)[a] = at(unary, a);
      if (at(unary, a) < CostMoves<Number>::kGone)
        left = a;
      else
        gone_.push_back(a);
    }
    moves_.work += 2 * at_the_root_[i].size();
    if (gone_.empty()) return;
    const Value settled = received(i, left) - at(unary, left);
    for (int a : gone_) costs(i)[a] = received(i, a) - settled;
    for (const Arc& arc : rows_.arcs(i)) add_deficits(arc);
    for (int a : gone_) {
      costs(i)[a] = std::max(costs(i)[a], -kInfinity);
      lowest_[i] = std::min(lowest_[i], costs(i)[a]);
    }
  }

  // Its own cost, and all that its pairs have given it.
  Value received(int i, int a) const {
    WideValue sum = at(&rows_.unary[rows_.start(i)], a);
    for (const Arc& arc : rows_.arcs(i)) sum += at(moves_.moved(arc), a);
    return Value(sum);
  }

  void add_deficits(const Arc& arc) {
    const int width = rows_.width(arc.from);
    least_.assign(moves_.moved(arc), moves_.moved(arc) + width);
    for (int b : at_the_root_[arc.to]) {
      const Number there = at(moves_.moved(rows_.back(arc)), b);
      for (int v = 0; v < width; ++v)
        least_[v].lanes = Vector::min(least_[v].lanes, rows_.row(arc, b)[v].lanes - there);
    }
    for (int a : gone_) costs(arc.from)[a] += at(least_.data(), a) - at(moves_.moved(arc), a);
    moves_.work += at_the_root_[arc.to].size() * (width + 1) / 2 + 2 * gone_.size();
  }

  CostMoves<Number>& moves_;
  const CostRows<Number>& rows_;
  std::vector<Point> points_;
  Trailed<std::size_t> live_;
  std::uint64_t numbered_ = 0, reckoned_ = 0;
  std::vector<Value> costs_, lowest_;  // As of the point that has been reckoned.
  std::vector<std::vector<int>> at_the_root_;
  std::vector<int> gone_;
  std::vector<Vector> least_;
  std::vector<std::pair<Value, int>> losses_;
};

}  // namespace maxrpc
