// Simulated annealing on the cost functions alone. It only suggests assignments to search.
#pragma once

#include <cmath>
#include <cstring>
#include <random>

#include "costs/rows.hpp"

namespace maxrpc {

// Each run heats the best assignment, or one region of it, and lets that cool. Where it ends
// differs from the best in parts that no pair joins, so each part is taken from whichever is
// cheaper there.
template <class Number>
class Annealing {
 public:
  // Within the domains as they are now.
  Annealing(Store& store, const CostTables& tables, const CostRows<Number>& rows,
            std::uint64_t seed)
      : store_(store), rows_(rows), random_(seed), unary_(rows.unary), current_(rows.variables()) {
    for (int i = 0; i < rows.variables(); ++i) {
      const int x = tables.variables[i];
      for (int a = 0; a < store.list(x).size(); ++a)
        if (!store.domains().contains(x, a)) at(&unary_[rows.start(i)], a) = Rows::kGone;
      current_[i] = store.domains().value(x);
      if (store.domains().size(x) > 1) open_.push_back(i);
      widest_ = std::max(widest_, rows.width(i));
    }
    measure_the_costs(tables);
    find_differences(tables);
    noise_.resize(kNoises + widest_);
    for (std::size_t k = 0; k < noise_.size() * Vector::kLanes; ++k)
      gumbels_.push_back(std::log(-std::log((double(k) + 0.5) / (noise_.size() * Vector::kLanes))));
    for (std::size_t k = 1; k < gumbels_.size(); ++k)
      std::swap(gumbels_[k], gumbels_[random_() % (k + 1)]);
    fields_ = unary_;
    for (const Arc& arc : rows.arcs())
      for (int v = 0; v < rows.width(arc.from); ++v)
        field(arc.from)[v].lanes += eased(rows.row(arc, current_[arc.to])[v].lanes);
    best_ = current_;
  }

  std::span<const int> best() const { return best_; }

  // Its better parts join the best.
  void take_in(std::span<const int> positions) {
    for (int i : open_)
      if (is_left(i, positions[i])) move(i, positions[i]);
    cross();
  }

  // Goes on for about so much work, or to the end of a run. Returns whether the best has improved.
  bool run(std::uint64_t most_work) {
    if (!sweeps_left_) start_a_run();
    for (std::uint64_t spent = 0; sweeps_left_ && spent < most_work; --sweeps_left_) {
      if (sweeps_left_ % sweeps_in_a_step_ == 0) cool();
      sweep();
      swap_values();
      spent += work_;
      store_.spend(std::exchange(work_, 0));
    }
    return !sweeps_left_ && cross();
  }

 private:
  using Rows = CostRows<Number>;
  using Vector = CostVector<Number>;
  using Lanes = typename Vector::Lanes;
  using Arc = typename Rows::Arc;
  static constexpr int kNoises = 256, kSteps = 32;
  static constexpr std::size_t kLeastRegion = 16;

  Vector* field(int i) { return &fields_[rows_.start(i)]; }
  bool is_left(int i, int a) const { return at(&unary_[rows_.start(i)], a) < Rows::kGone; }
  // A forbidden pair may be passed through.
  Lanes eased(Lanes costs) const { return costs == rows_.top ? Vector::all(penalty_) : costs; }
  Value eased(const Arc& arc, int a, int b) const {
    const Number cost = at(rows_.row(arc, b), a);
    return cost == rows_.top ? penalty_ : cost;
  }

  void measure_the_costs(const CostTables& tables) {
    std::map<const void*, std::pair<Value, Value>> known;
    const auto step_and_most = [&](const CostTables::Table& table) {
      auto [place, is_new] = known.try_emplace(&table, kInfinity, 0);
      auto& [step, most] = place->second;
      for (Value cost : is_new ? std::span(table) : std::span<const Value>())
        if (cost > 0 && cost < CostTables::kForbidden)
          step = std::min(step, cost), most = std::max(most, cost);
      return place->second;
    };
    Value least_step = tables.spread + 1, most_of_one = 1, most_around_one = 1, degree = 1;
    for (int i = 0; i < tables.size(); ++i) {
      Value around = 0;
      const auto note = [&](const CostTables::Table& table) {
        const auto [step, most] = step_and_most(table);
        least_step = std::min(least_step, step), most_of_one = std::max(most_of_one, most);
        around += most;
      };
      note(tables.unary[i]);
      for (const auto [j, p] : tables.neighbours[i]) note(*tables.pairs[p].table);
      most_around_one = std::max(most_around_one, around);
      degree = std::max(degree, Value(tables.neighbours[i].size()));
    }
    penalty_ =
        Number(std::min<Value>(rows_.scale * (most_around_one + 1), 2 * Rows::kMost / degree));
    hottest_ = std::min(double(rows_.scale * most_of_one) / 2, double(Rows::kMost) / 16);
    coldest_ = std::min(hottest_, double(rows_.scale * least_step) / 8);
  }

  void find_differences(const CostTables& tables) {
    for (const Arc& arc : rows_.arcs()) {
      const int size = int(tables.unary[arc.from].size());
      if (arc.from > arc.to || size != int(tables.unary[arc.to].size())) continue;
      int common = 0, forbidden = 0;
      for (int a = 0; a < size; ++a) {
        common += is_left(arc.from, a) && is_left(arc.to, a);
        forbidden += at(rows_.row(arc, a), a) == rows_.top;
      }
      if (common > 1 && forbidden >= common) differences_.push_back(&arc);
    }
  }

  double any_share() { return double(random_() >> 11) * 0x1p-53; }

  // Runs grow ever longer.
  void start_a_run() {
    temperature_ = coldest_ * std::pow(hottest_ / coldest_, 0.7 + 0.3 * any_share());
    cooling_ = std::pow(coldest_ / temperature_, 1.0 / (kSteps - 2));
    temperature_ /= cooling_;
    sweeps_in_a_step_ = 1 + runs_ / 4;
    sweeps_left_ = kSteps * sweeps_in_a_step_;
    for (int i : open_) move(i, best_[i]);
    region_ = open_;
    if (runs_++ % 2 && open_.size() > kLeastRegion) choose_a_region();
  }

  // The variables around one, from a few to all.
  void choose_a_region() {
    const double size = kLeastRegion * std::pow(double(open_.size()) / kLeastRegion, any_share());
    std::vector<char> is_met(rows_.variables());
    region_.assign(1, open_[random_() % open_.size()]);
    is_met[region_[0]] = true;
    for (std::size_t next = 0; next < region_.size() && double(region_.size()) < size; ++next)
      for (const Arc& arc : rows_.arcs(region_[next]))
        if (!std::exchange(is_met[arc.to], true)) region_.push_back(arc.to);
  }

  void cool() {
    temperature_ = sweeps_left_ > sweeps_in_a_step_ ? temperature_ * cooling_ : 0;
    for (std::size_t k = 0; k < gumbels_.size(); ++k)
      at(noise_.data(), int(k)) = Number(temperature_ * gumbels_[k]);
    work_ += gumbels_.size() / 4;
  }

  // The least of the costs plus Gumbel noise is a draw from their Boltzmann distribution.
  void sweep() {
    for (int i : region_) {
      const Vector* costs = field(i);
      const Number* noise = &at(noise_.data(), int(random_() % (kNoises * Vector::kLanes)));
      const int width = rows_.width(i);
      const Number to_beat = at(costs, current_[i]) + noise[current_[i]];
      Lanes least = Vector::all(to_beat), own;
      for (int v = 0; v < width; ++v) {
        std::memcpy(&own, noise + v * Vector::kLanes, sizeof own);
        least = Vector::min(least, costs[v].lanes + own);
      }
      work_ += 3 + width / 2;
      if (!Vector::any(least < to_beat)) continue;
      const Number drawn = Vector::least(least);
      int a = 0;
      while (at(costs, a) + noise[a] != drawn) ++a;
      move(i, a);
    }
  }

  // Two variables that must differ could otherwise trade values only through a forbidden pair.
  void swap_values() {
    constexpr std::size_t kCells = kNoises * Vector::kLanes;
    std::size_t k = random_();
    for (const Arc* arc : differences_) {
      const int i = arc->from, j = arc->to, a = current_[i], b = current_[j];
      const Value rise = Value{at(field(i), b)} - at(field(i), a) + at(field(j), a) -
                         at(field(j), b) + eased(*arc, a, b) + eased(*arc, b, a) -
                         2 * Value{penalty_};
      const int cell = int(k++ % kCells);
      if (a == b || rise + at(noise_.data(), cell) >= at(noise_.data(), cell + 1) ||
          !is_left(i, b) || !is_left(j, a))
        continue;
      move(i, b);
      move(j, a);
    }
    work_ += 4 * differences_.size();
  }

  void move(int i, int a) {
    const int before = std::exchange(current_[i], a);
    if (a == before) return;
    for (const Arc& arc : rows_.arcs(i)) {
      const Arc& back = rows_.back(arc);
      const Vector *now = rows_.row(back, a), *then = rows_.row(back, before);
      Vector* costs = field(arc.to);
      for (int v = 0, width = rows_.width(arc.to); v < width; ++v)
        costs[v].lanes += eased(now[v].lanes) - eased(then[v].lanes);
      work_ += 2 + rows_.width(arc.to);
    }
    work_ += 10;
  }

  // Partition crossover. Returns whether the best has improved.
  bool cross() {
    bool has_improved = false;
    std::vector<char> is_met(rows_.variables());
    std::vector<int> part;
    for (int first : open_) {
      if (best_[first] == current_[first] || std::exchange(is_met[first], true)) continue;
      part.assign(1, first);
      WideValue gain = 0;
      for (std::size_t next = 0; next < part.size(); ++next) {
        const int i = part[next];
        gain += at(&unary_[rows_.start(i)], best_[i]) - at(&unary_[rows_.start(i)], current_[i]);
        for (const Arc& arc : rows_.arcs(i)) {
          const int j = arc.to;
          const bool differs = best_[j] != current_[j];
          if (differs && !std::exchange(is_met[j], true)) part.push_back(j);
          if (!differs || i < j)
            gain += eased(arc, best_[i], best_[j]) - eased(arc, current_[i], current_[j]);
        }
      }
      has_improved |= gain > 0;
      if (gain >= 0)
        for (int i : part) best_[i] = current_[i];
    }
    store_.spend(4 * rows_.arcs().size() + std::exchange(work_, 0));
    return has_improved;
  }

  Store& store_;
  const Rows& rows_;
  std::mt19937_64 random_;
  // A field is what each value would cost beside the current values of the other variables.
  std::vector<Vector> unary_, fields_, noise_;
  std::vector<double> gumbels_;
  std::vector<int> open_, region_, current_, best_;
  std::vector<const Arc*> differences_;
  int widest_ = 0;
  Number penalty_ = 0;
  double hottest_ = 0, coldest_ = 0, temperature_ = 0, cooling_ = 0;
  std::uint64_t runs_ = 0, sweeps_left_ = 0, sweeps_in_a_step_ = 1, work_ = 0;
};

}  // namespace maxrpc
