#include "costs/network.hpp"

#include "costs/annealing.hpp"
#include "costs/ascent.hpp"
#include "costs/elimination.hpp"
#include "costs/reasons.hpp"
#include "costs/triangles.hpp"
#include "engine/catalogue.hpp"

namespace maxrpc {
namespace {

constexpr Value kCoarsestScale = 16;

template <class Number>
class ScaledNetwork final : public CostNetwork {
 public:
  ScaledNetwork(Store& store, int own_total, int own_rank, CostTables own_tables)
      : CostNetwork(own_total, own_rank, std::move(own_tables)),
        store_(store),
        moves_(store, tables),
        edac_(moves_),
        reasons_(moves_) {
    for (int x : watch_each(tables.variables, Event::domain)) store.keep_bounds(x);  // For halving.
    watch(total, Event::bounds, tables.size());
  }

  bool advise(Store& store, int i, Value, Value old_max) override {
    if (i == tables.size()) return store.max(total) < old_max;
    edac_.note_removals(i);
    return true;
  }

  Status propagate(Store& store) override {
    if (!store.set_bounds(total, tables.least, tables.least + tables.spread)) return Status::failed;
    if (!is_awake_ && (is_followed_ || store.max(total) < tables.least + tables.spread)) {
      store.set(is_awake_, true);
      edac_.start_afresh();
    }
    if (is_awake_ && !move_costs()) return Status::failed;
    return are_all_fixed() ? status(assign_the_total(), true) : Status::consistent;
  }

  bool explain(ExplanationContext& context) override {
    const Value most = context.max(total);
    const std::optional<Value> bound = reasons_.explain(context, scaled(most));
    if (bound && most < tables.least + tables.spread)
      context.at_most(total, std::max(most, unscaled(*bound) - 1));
    return bound.has_value();
  }

  void linearise(Linearisation& lp) const override;
  Strength strength(const Store&) const override { return Strength::sporadic; }

  void follow(bool is_followed) override {
    is_followed_ = is_followed;
    annealing_.reset();
    regrets_.reset();
    triangles_.reset();
  }

  int cheapest(int i) override {
    moves_.trail.go_to(moves_.trail.length());
    const auto* costs = moves_.unary(i);
    int best = edac_.support(i);
    if (at(costs, best))
      moves_.each(i, [&](int a) { best = at(costs, a) < at(costs, best) ? a : best; });
    return best;
  }
  int culprit() const override { return edac_.culprit(); }
  double bound() const override { return in_units(moves_.bound); }

  void ascend() override {
    resume();
    Ascent(moves_, edac_).sweep();
    edac_.start_afresh();
  }

  std::vector<int> eliminate(double most_work, std::size_t most_bytes, Clock& clock) override {
    resume();
    Elimination elimination(moves_, edac_, clock);
    const std::optional<EliminationPlan> plan = elimination.plan(most_bytes, random_);
    if (!plan || plan->work > most_work) return {};
    regrets_.reset();
    Buckets<Number> buckets = std::move(elimination).run(*plan);
    std::vector<int> positions = buckets.cheapest();
    regrets_.emplace(moves_, std::move(buckets));
    store_.set(valid_elimination_, ++eliminations_);
    return positions;
  }
  std::optional<std::pair<int, int>> next_by_elimination() override {
    return has_regrets() ? regrets_->next() : std::nullopt;
  }

  bool start_triangles(std::size_t most_bytes) override {
    resume();
    std::size_t cells = 0;
    for (const auto& pair : tables.pairs)
      cells += moves_.size(pair.first) * moves_.size(pair.second);
    if (cells * sizeof(Value) > most_bytes) return false;
    if (!triangles_.emplace(store_, tables.variables, snapshot(), most_bytes).exist())
      triangles_.reset();
    return triangles_.has_value();
  }

  std::optional<double> sweep_triangles(int sweeps, double least_gain) override {
    const Value most = scaled(store_.max(total));
    triangles_->turn_to_the_node();
    for (int done = 0; done < sweeps && triangles_->exist(); ++done) {
      const Value before = triangles_->bound();
      if (!triangles_->sweep(most)) return {};
      if (done > 2 && double(triangles_->bound() - before) < least_gain * double(most - before))
        break;
    }
    if (!store_.set_min(total, unscaled(triangles_->bound()))) return {};
    return in_units(triangles_->bound());
  }

  void start_annealing(std::uint64_t seed) override {
    annealing_.emplace(store_, tables, moves_.rows, seed);
  }
  void show_to_annealing(std::span<const int> positions) override {
    annealing_->take_in(positions);
  }
  std::span<const int> anneal(std::uint64_t work) override {
    return annealing_->run(work) ? annealing_->best() : std::span<const int>();
  }

 private:
  Value scaled(Value sum) const {
    return moves_.rows.scale * std::clamp<Value>(sum - tables.least, -1, tables.spread);
  }
  Value unscaled(Value bound) const {
    return tables.least + ceil_quotient(bound, moves_.rows.scale);
  }
  double in_units(Value bound) const {
    return double(tables.least) + double(bound) / double(moves_.rows.scale);
  }
  bool is_explained() const { return store_.history().is_on() && store_.is_below_the_root(); }

  void resume() {
    moves_.trail.resume(store_, is_explained());
    moves_.most = scaled(store_.max(total));
  }

  bool move_costs() {
    resume();
    const bool holds = edac_.enforce();
    if (is_explained()) reasons_.note_deductions();
    if (!holds || !store_.set_min(total, unscaled(moves_.bound)) || !edac_.remove_the_dear())
      return false;
    if (!has_regrets()) return true;
    const Value exact = regrets_->bound();
    return exact <= moves_.most && store_.set_min(total, unscaled(exact)) &&
           regrets_->remove_the_dear(moves_.most - exact);
  }

  // They hold at the node where they were made, and below it.
  bool has_regrets() const { return regrets_ && valid_elimination_ == eliminations_; }

  CostSnapshot snapshot() const {
    CostSnapshot own{moves_.bound, moves_.slack() + 1, {}, {}, {}};
    for (int i = 0; i < tables.size(); ++i) {
      own.positions.emplace_back();
      own.unary.emplace_back();
      moves_.each(i, [&](int a) {
        own.positions[i].push_back(a);
        own.unary[i].push_back(std::min<Value>(at(moves_.unary(i), a), own.too_dear));
      });
    }
    for (const auto& arc : moves_.rows.arcs()) {
      if (arc.from > arc.to || edac_.is_done(arc.from) || edac_.is_done(arc.to)) continue;
      std::vector<Value>& costs =
          own.pairs.emplace_back(CostSnapshot::Pair{arc.from, arc.to, {}}).costs;
      for (int a : own.positions[arc.from])
        for (int b : own.positions[arc.to])
          costs.push_back(std::min<Value>(moves_.binary(arc, a, b), own.too_dear));
      store_.spend(2 * costs.size());
    }
    return own;
  }

  bool are_all_fixed() {
    int i = first_open_;
    while (i < tables.size() && moves_.size(i) == 1) ++i;
    store_.set(first_open_, i);
    return i == tables.size();
  }

  bool assign_the_total() {
    std::vector<int> positions;
    for (int x : tables.variables) positions.push_back(store_.domains().value(x));
    store_.spend(2 * tables.pairs.size());
    const Value sum = tables.cost(positions);
    return sum != CostTables::kForbidden && store_.assign(total, sum);
  }

  Store& store_;
  mutable CostMoves<Number> moves_;  // Its trail catches up when it is read.
  Edac<Number> edac_;
  CostReasons<Number> reasons_;
  std::optional<Annealing<Number>> annealing_;
  std::optional<Regrets<Number>> regrets_;
  std::optional<Triangles> triangles_;
  std::uint64_t eliminations_ = 0;
  Trailed<std::uint64_t> valid_elimination_;
  std::minstd_rand random_;
  bool is_followed_ = false;
  Trailed<bool> is_awake_;
  Trailed<int> first_open_;
};

// The costs that have reached the values give one row. A column for each pair of values says all.
template <class Number>
void ScaledNetwork<Number>::linearise(Linearisation& lp) const {
  if (!std::ranges::all_of(tables.variables, [&](int x) { return lp.encode(x); })) return;
  const auto takes = [&](int i, int a) {
    return lp.takes(tables.variables[i], store_.list(tables.variables[i])[a]);
  };
  std::size_t cells = 0;
  for (const auto& pair : tables.pairs) cells += moves_.size(pair.first) * moves_.size(pair.second);
  if (!lp.can_afford(2 * cells, 6 * cells)) {
    moves_.trail.go_to(moves_.trail.length());
    Sum sum = Value(moves_.bound);
    for (int i = 0; i < tables.size(); ++i)
      moves_.each(i, [&](int a) { sum.add(at(moves_.unary(i), a), takes(i, a)); });
    return lp.require_at_most(sum, moves_.rows.scale * (lp.value(total) - tables.least));
  }
  Sum sum = tables.least;
  for (int i = 0; i < tables.size(); ++i)
    moves_.each(i, [&](int a) { sum.add(tables.unary[i][a], takes(i, a)); });
  for (const auto& pair : tables.pairs) {
    std::vector<Sum> by_second(tables.unary[pair.second].size());
    moves_.each(pair.first, [&](int a) {
      Sum row;
      moves_.each(pair.second, [&](int b) {
        if (tables.cost(pair, a, b) == CostTables::kForbidden) return;
        const Sum both = lp.auxiliary();
        row += both;
        by_second[b] += both;
        sum.add(tables.cost(pair, a, b), both);
      });
      lp.require_equal(row, takes(pair.first, a));
    });
    moves_.each(pair.second, [&](int b) { lp.require_equal(by_second[b], takes(pair.second, b)); });
  }
  lp.require_equal(sum, lp.value(total));
}

std::unique_ptr<Propagator> make_network(Arguments& in) {
  const int total = in.variable(), rank = int(in.number());
  CostTables tables(in);
  if (CostRows<std::int32_t>::scale_for(tables) >= kCoarsestScale)
    return std::make_unique<ScaledNetwork<std::int32_t>>(in.store, total, rank, std::move(tables));
  require(CostRows<Value>::scale_for(tables) > 0, "the costs are too large");
  return std::make_unique<ScaledNetwork<Value>>(in.store, total, rank, std::move(tables));
}

const Entry<CostNetwork> kCostNetwork("cost network",
                                      {{"total", Type::variable},
                                       {"rank", Type::number},
                                       {"firsts", Type::variables},
                                       {"seconds", Type::variables},
                                       {"factors", Type::numbers},
                                       {"tables", Type::numbers}},
                                      make_network);

}  // namespace
}  // namespace maxrpc
