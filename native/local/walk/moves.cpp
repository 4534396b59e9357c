#include "local/walk/moves.hpp"

namespace maxrpc::local {
namespace {

constexpr double kShareForAllKinds = 0.15, kMemory = 0.98;
constexpr double kChanceOfAViolatedVariable = 0.3;
constexpr int kMostViolationsToRepair = 8;

}  // namespace

Moves::Moves(State& state, std::span<const Family> families, Orderings& orderings, Random& random)
    : state_(state),
      values_(state.assignment),
      orderings_(orderings),
      random_(random),
      tracer_(state, random),
      pools_(state, random),
      lists_(values_, random) {
  add_kinds(families);
  share_out_the_work();
}

// Each comes twice, with repairs and without.
void Moves::add_kinds(std::span<const Family> families) {
  const auto is_wide = [&](int x) {
    return values_.choices(x).size() > kMostNarrowChoices && !pools_.is_in_a_circuit(x);
  };
  kinds_ = {{.way = Way::change}, {.way = Way::against_a_violation}};
  if (std::ranges::any_of(state_.model.decisions, is_wide)) kinds_.push_back({.way = Way::shift});
  if (state_.cost_cell() >= 0) kinds_.push_back({.way = Way::against_the_cost});
  for (const Family& family : families) {
    const auto add = [&](ListMoves::Move move) {
      kinds_.push_back({Way::in_a_list, false, &family, move});
    };
    if (std::ranges::all_of(family.members, [&](int x) { return pools_.is_in_a_circuit(x); }))
      continue;
    add(&ListMoves::swap);
    if (std::ranges::any_of(family.members, is_wide)) add(&ListMoves::swap_with_a_neighbour);
    if (!family.are_parallel) continue;
    add(&ListMoves::insert);
    add(&ListMoves::reverse);
    add(&ListMoves::swap_blocks);
    if (!pools_.is_pooled(family.members[0])) add(&ListMoves::fill);
    if (family.lists.size() == 1) continue;
    add(&ListMoves::exchange);
    add(&ListMoves::exchange_twice);
    add(&ListMoves::exchange_stretches);
  }
  for (std::size_t k = kinds_.size(); k--;) {
    kinds_.push_back(kinds_[k]);
    kinds_.back().is_repaired = true;
  }
}

// In proportion to their rewards for their work, but for a share that all divide.
void Moves::share_out_the_work() {
  constexpr int kDraws = 512;
  const auto merit = [](const Kind& own) { return own.rewards / own.work; };
  double merits = 1e-300, all = 0;
  for (const Kind& own : kinds_) merits += merit(own);
  const auto frequency = [&](const Kind& own) {
    return (merit(own) / merits + kShareForAllKinds / double(kinds_.size())) * own.tries / own.work;
  };
  for (const Kind& own : kinds_) all += frequency(own);
  urn_.clear();
  double draws = random_.fraction();
  for (int k = 0; k < int(kinds_.size()); ++k) {
    Kind& own = kinds_[k];
    draws += kDraws * frequency(own) / all;
    urn_.resize(std::size_t(draws), k);
    if (own.tries < 16) continue;
    for (double* total : {&own.tries, &own.work, &own.rewards}) *total *= kMemory;
  }
  work_ += kDraws / 4 + 16 * kinds_.size();
}

void Moves::deal() {
  pools_.deal();
  orderings_.keep_lists_sorted(values_);
  for (const auto [x, before] : values_.draft())
    if (!state_.can_take(x, values_[x])) values_.set(x, before);
  state_.force();
}

std::optional<Tracer::Target> Moves::against_a_violation() {
  const std::span<const int> violated = state_.evaluation.violated();
  if (violated.empty()) return {};
  const int v = random_.among(violated);
  const Value most = random_.below(2) ? 0 : state_.evaluation.violation(v) - 1;
  return tracer_.lower(state_.evaluation.cell_of_violation(v), most);
}

int Moves::choose_a_variable() {
  if (!state_.evaluation.violated().empty() && random_.chance(kChanceOfAViolatedVariable))
    if (const auto target = against_a_violation())
      if (!kind_->family || !kind_->family->places[target->variable].empty())
        return target->variable;
  return random_.among(kind_->family ? kind_->family->members : state_.model.decisions);
}

bool Moves::make_one_of(Kind& kind) {
  kind_ = &kind;
  if (kind_->way == Way::against_a_violation) return assign(against_a_violation());
  if (kind_->way == Way::against_the_cost)
    return assign(tracer_.lower(state_.cost_cell(), state_.cost() - 1));
  const int x = choose_a_variable();
  const Choices& choices = values_.choices(x);
  if (kind_->way == Way::change) return assign({{x, choices.any_other(values_[x], random_)}});
  if (kind_->way == Way::shift) {
    const Value length = random_.scale(1 + (choices.hull().high - choices.hull().low) / 4);
    return assign({{x, choices.nearest(values_[x] + (random_.below(2) ? length : -length))}});
  }
  (lists_.*kind_->move)(*kind_->family, random_.among(kind_->family->places[x]));
  return step();
}

bool Moves::assign(std::optional<Tracer::Target> target) {
  if (target) pools_.assign(target->variable, target->value);
  return target && step();
}

bool Moves::step() {
  orderings_.keep_lists_sorted(values_);
  work_ += 2 * values_.draft().size();
  return state_.step();
}

bool Moves::repair() {
  const Evaluation& cells = state_.evaluation;
  int chosen = -1, raised = 0;
  for (int v : cells.touched())
    if (cells.violation(v) > cells.committed(v) && !random_.below(++raised)) chosen = v;
  work_ += cells.touched().size() / 2;
  if (!raised || raised > kMostViolationsToRepair) return false;
  for (int tries = 0; tries < 3; ++tries)
    if (assign(tracer_.lower(cells.cell_of_violation(chosen), cells.committed(chosen))))
      return true;
  return false;
}

std::uint64_t Moves::note_outcome(double reward) {
  const std::uint64_t work = 8 + std::exchange(work_, 0) + state_.evaluation.take_work() +
                             tracer_.take_work() + pools_.take_work() + lists_.take_work();
  kind_->tries += 1;
  kind_->work += double(work);
  kind_->rewards += reward;
  return work;
}

}  // namespace maxrpc::local
