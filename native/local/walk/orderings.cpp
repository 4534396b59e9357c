#include "local/walk/orderings.hpp"

#include <set>

namespace maxrpc::local {
namespace {

constexpr std::size_t kTrials = 3;
constexpr int kMostRoundsOfSorting = 16;
constexpr std::size_t kMostShapesToTry = 8, kMostCounterexamples = 3;

void rename_values(const Ordering& ordering, Assignment& values) {
  const std::set<Value> chain(ordering.chain.begin(), ordering.chain.end());
  std::map<Value, Value> names;
  for (int x : ordering.rows[0])
    if (chain.contains(values[x]) && !names.contains(values[x]))
      names.emplace(values[x], ordering.chain[names.size()]);
  for (int x : ordering.rows[0])
    if (names.contains(values[x])) values.set(x, names[values[x]]);
}

// Returns whether they were in order.
bool sort_rows(const Ordering& ordering, Assignment& values) {
  std::vector<std::vector<Value>> rows;
  for (const auto& row : ordering.rows) {
    rows.emplace_back();
    for (int x : row) rows.back().push_back(values[x]);
  }
  const auto is_before = [&](const auto& a, const auto& b) {
    return ordering.descends ? b < a : a < b;
  };
  if (std::ranges::is_sorted(rows, is_before)) return true;
  std::ranges::sort(rows, is_before);
  for (std::size_t r = 0; r < rows.size(); ++r)
    for (std::size_t i = 0; i < rows[r].size(); ++i) values.set(ordering.rows[r][i], rows[r][i]);
  return false;
}

// Each variable becomes the list that starts with it, if it has one.
std::optional<Ordering> widened(Ordering ordering, const Family& family) {
  for (std::vector<int>& row : ordering.rows) {
    const auto& places = family.places[row[0]];
    if (!family.are_parallel || row.size() > 1 || places.size() != 1 || places[0].offset) return {};
    row = *family.lists[places[0].list];
  }
  return ordering;
}

}  // namespace

void Orderings::sort_by(std::span<const Ordering> orderings, Assignment& values) {
  bool is_sorted = false;
  for (int round = 0; round < kMostRoundsOfSorting && !std::exchange(is_sorted, true); ++round)
    for (const Ordering& own : orderings)
      if (own.chain.empty())
        is_sorted &= sort_rows(own, values);
      else
        rename_values(own, values);
}

Orderings::Orderings(const Terms& terms, const Formulation& model, std::span<const Family> families,
                     const Assignment& first, std::span<const std::vector<Value>> counterexamples,
                     Random& random, Clock& clock) {
  std::map<std::tuple<std::size_t, std::size_t, bool>, std::vector<int>> by_shape;
  const auto is_plain = [&](int x) {
    return model.is_decision(terms, x) || terms.is_constant(model.variables[x]);
  };
  for (int o = 0; o < int(model.orderings.size()); ++o) {
    const auto& [rows, descends, chain] = model.orderings[o];
    if (std::ranges::all_of(rows, [&](auto& row) { return std::ranges::all_of(row, is_plain); }))
      by_shape[{rows.size(), rows[0].size(), chain.empty()}].push_back(o);
  }
  std::vector<Term> others;
  for (std::size_t v = 0; v < model.violations.size(); ++v)
    if (model.ordering_of[v] < 0) others.push_back(model.violations[v]);
  std::optional<State> state;
  if (!by_shape.empty()) state.emplace(terms, model, others, first);

  const auto measure = [&] {
    state->commit();
    clock.spend(state->evaluation.take_work() + 16 * model.variables.size());
    std::pair<Value, double> both{state->cost(), 0};
    for (int v : state->evaluation.violated())
      both.second += double(state->evaluation.violation(v));
    return both;
  };
  const auto is_harmless = [&](const std::vector<Ordering>& orderings) {
    Assignment& values = state->assignment;
    for (std::size_t trial = 0; trial < kTrials + counterexamples.size(); ++trial) {
      for (int x : model.decisions)
        values.set(x, trial < kTrials ? values.choices(x).any(random)
                                      : counterexamples[trial - kTrials][x]);
      state->force();
      const auto before = measure();
      sort_by(orderings, values);
      if (!state->is_draft_within_bounds()) return values.drop_the_draft(), false;
      state->force();
      if (measure() != before) return false;
    }
    return true;
  };

  std::vector<char> is_symmetric(model.orderings.size());
  for (std::size_t shapes = 0; const auto& [shape, alike] : by_shape) {
    for (int f = -1; f < int(families.size()) && shapes < kMostShapesToTry &&
                     counterexamples.size() <= kMostCounterexamples;
         ++f) {
      std::vector<Ordering> tried;
      for (int o : alike)
        if (const auto own = f < 0 ? model.orderings[o] : widened(model.orderings[o], families[f]))
          tried.push_back(*own);
      if (tried.size() < alike.size() || !is_harmless(tried)) continue;
      symmetric_.insert(symmetric_.end(), tried.begin(), tried.end());
      for (int o : alike) is_symmetric[o] = true;
      break;
    }
    ++shapes;
    for (int o : alike) {
      const Ordering& own = model.orderings[o];
      if (is_symmetric[o] || own.rows[0].size() > 1 || !own.chain.empty()) continue;
      list_of_.resize(model.variables.size());
      for (const auto& row : own.rows) list_of_[row[0]] = &own;
    }
  }
  for (std::size_t v = 0; v < model.violations.size(); ++v)
    if (model.ordering_of[v] < 0 || !is_symmetric[model.ordering_of[v]])
      violations_.push_back(model.violations[v]);
}

void Orderings::keep_lists_sorted(Assignment& values) {
  if (list_of_.empty()) return;
  unsorted_.clear();
  for (const auto [x, before] : values.draft())
    if (list_of_[x] && !std::ranges::count(unsorted_, list_of_[x]))
      unsorted_.push_back(list_of_[x]);
  for (const Ordering* list : unsorted_) {
    numbers_.clear();
    for (const auto& row : list->rows) numbers_.push_back(values[row[0]]);
    std::ranges::sort(numbers_);
    if (list->descends) std::ranges::reverse(numbers_);
    for (std::size_t i = 0; i < numbers_.size(); ++i) values.set(list->rows[i][0], numbers_[i]);
  }
}

}  // namespace maxrpc::local
