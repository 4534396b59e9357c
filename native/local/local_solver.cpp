#include "local/local_solver.hpp"

#include "local/walk/walk.hpp"

namespace maxrpc::local {
namespace {

Formulation formulate(Terms& terms, const StatementReader& read,
                      const std::function<Question(const Statement&)>& ask) {
  Statement statement = read(terms);
  const Question question = ask(statement);
  return {terms, std::move(statement), question};
}

// Those of the index of some flags.
Set places_of(std::span<const int> flags, const Assignment& values) {
  std::vector<Value> places;
  for (std::size_t place = 0; place < flags.size(); ++place)
    if (values.choices(flags[place]).has(1)) places.push_back(place);
  return places.empty() ? Set{{0, 0}} : set_of(places);
}

}  // namespace

struct LocalSolver::Parts {
  Assignment& values() { return walk ? walk->assignment() : first; }

  const std::vector<Family> families;
  Assignment first;
  // Solutions that got worse when they were sorted, which shows that an ordering is no symmetry.
  std::vector<std::vector<Value>> counterexamples = {};
  std::optional<Walk> walk = {};
};

LocalSolver::LocalSolver(const StatementReader& read,
                         const std::function<Question(const Statement&)>& ask,
                         const Narrowing& choices, std::size_t most_bytes, std::uint64_t seed,
                         Clock& clock)
    : clock_(clock),
      random_(seed),
      terms_(clock, most_bytes),
      model_(formulate(terms_, read, ask)),
      first_index_(model_.first_index()),
      first_priority_(model_.first_priority()),
      parts_(new Parts{families_in(terms_, model_), Assignment(model_.variables.size())}) {
  Assignment& values = parts_->first;
  for (int x = 0; x < int(model_.variables.size()); ++x) {
    const Range bounds = terms_.bounds(model_.variables[x]);
    if (x == model_.bound || bounds.low == bounds.high)
      values.allow(x, {{bounds.high, bounds.high}});
  }
  narrow(choices);
  for (int x = 0; x < int(model_.variables.size()); ++x)
    values.set(x, values.choices(x).hull().low);
  values.end_the_draft();
}

LocalSolver::~LocalSolver() = default;

void LocalSolver::narrow(const Narrowing& choices) {
  Assignment& values = parts_->values();
  const auto renew = [&](int x) {
    Set set = choices(x);
    if (set.empty()) return false;
    values.allow(x, std::move(set));
    return true;
  };
  const auto renew_a_priority = [&](int x) {
    const int task = model_.tasks[x - first_priority_];
    if (!renew(task)) return;
    const Range window = values.choices(task).hull();
    values.allow(x, {{window.low - 1, window.high + 1}});
  };
  for (int x : model_.decisions) {
    if (x < first_index_)
      renew(x);
    else if (x >= first_priority_)
      renew_a_priority(x);
    else if (const auto& flags = model_.flags[x - first_index_];
             std::ranges::count_if(flags, renew))
      values.allow(x, places_of(flags, values));
  }
}

void LocalSolver::note_solution(const std::function<Value(int)>& value_of, Value cost) {
  checked_.resize(model_.variables.size());
  for (int x : model_.decisions) {
    if (x < first_index_) {
      checked_[x] = value_of(x);
    } else if (x >= first_priority_) {
      checked_[x] = value_of(model_.tasks[x - first_priority_]);
    } else {
      const auto& flags = model_.flags[x - first_index_];
      checked_[x] = std::ranges::find_if(flags, value_of) - flags.begin();
    }
  }
  checked_cost_ = cost;
  if (parts_->walk) parts_->walk->note_solution(checked_, cost);
}

void LocalSolver::start_a_walk() {
  Assignment values = std::move(parts_->values());
  parts_->walk.emplace(terms_, model_, parts_->families, std::move(values), parts_->counterexamples,
                       random_, clock_);
  if (!checked_.empty()) parts_->walk->note_solution(checked_, checked_cost_);
}

bool LocalSolver::run(std::uint64_t work) {
  if (!parts_->walk) start_a_walk();
  return parts_->walk->run(work);
}

LocalSolver::Values LocalSolver::take_the_suggestion() {
  Walk& walk = *parts_->walk;
  if (!walk.take_the_news()) return {};
  if (const auto values = walk.sorted_solution()) return for_search(*values);
  parts_->counterexamples.push_back(walk.best());
  start_a_walk();
  return {};
}

LocalSolver::Values LocalSolver::for_search(std::span<const Value> values) const {
  Values some;
  for (const auto* variables : {&model_.decisions, &model_.pushed})
    for (int x : *variables) {
      if (x < first_index_)
        some.emplace_back(x, values[x]);
      else if (x < first_priority_)
        some.emplace_back(model_.flags[x - first_index_][values[x]], 1);
    }
  return some;
}

}  // namespace maxrpc::local
