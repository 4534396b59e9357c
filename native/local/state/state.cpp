#include "local/state/state.hpp"

namespace maxrpc::local {
namespace {

std::vector<Term> terms_to_read(const Formulation& model) {
  std::vector<Term> terms;
  for (const auto* some : {&model.decisions, &model.pushed})
    for (int x : *some) terms.push_back(model.variables[x]);
  if (model.cost >= 0) terms.insert(terms.end(), {model.cost, model.variables[model.bound]});
  return terms;
}

}  // namespace

State::State(const Terms& terms, const Formulation& own_model, std::span<const Term> violations,
             Assignment first)
    : model(own_model),
      assignment(std::move(first)),
      evaluation(terms, violations, terms_to_read(model), assignment.values()),
      cells_(model.variables.size(), -1),
      cost_cell_(model.cost < 0 ? -1 : evaluation.cell_of(model.cost)),
      directions_(model.variables.size()) {
  for (int x = 0; x < int(cells_.size()); ++x)
    if (model.is_decision(terms, x)) cells_[x] = evaluation.cell_of(model.variables[x]);
}

bool State::is_draft_within_bounds() const {
  return std::ranges::all_of(assignment.draft(), [&](Assignment::Change own) {
    return assignment[own.variable] == own.before ||
           can_take(own.variable, assignment[own.variable]);
  });
}

bool State::step() {
  int strays = 0;
  bool differs = false, fits = true;
  for (const auto [x, before] : assignment.draft()) {
    const Choices& choices = assignment.choices(x);
    const Value now = assignment[x];
    differs |= now != before;
    if (choices.has(now)) continue;
    ++strays;
    fits = fits && can_take(x, now);
  }
  if (strays && fits)
    for (const auto [x, before] : assignment.draft()) strays -= !assignment.choices(x).has(before);
  if (!differs || !fits || strays > 0) {
    assignment.drop_the_draft();
    return false;
  }
  force();
  return true;
}

void State::force() {
  for (const auto [x, before] : assignment.draft()) {
    if (assignment[x] == before) continue;
    evaluation.set(cells_[x], assignment[x]);
    changes_.push_back({x, before});
    directions_[x] = assignment[x] > before ? 1 : -1;
  }
  assignment.end_the_draft();
  evaluation.propagate();
}

void State::undo() {
  evaluation.undo();
  for (; !changes_.empty(); changes_.pop_back()) {
    assignment.restore(changes_.back());
    directions_[changes_.back().variable] = 0;
  }
}

void State::commit() {
  evaluation.commit();
  for (const auto& own : changes_) directions_[own.variable] = 0;
  changes_.clear();
}

}  // namespace maxrpc::local
