#include "engine/linearisation.hpp"

#include <numeric>

namespace maxrpc {
namespace {

void merge_terms(Sum& sum) {
  auto& terms = sum.terms;
  std::ranges::sort(terms, {}, [](const auto& term) { return term.first; });
  std::size_t kept = 0;
  for (const auto& term : terms) {
    if (kept && terms[kept - 1].first == term.first)
      terms[kept - 1].second += term.second;
    else
      terms[kept++] = term;
  }
  terms.resize(kept);
  std::erase_if(terms, [](const auto& term) { return !term.second; });
}

// Then no sum or product below can overflow.
bool is_modest(const Sum& sum, std::span<const Column> columns) {
  WideValue total = 0;
  for (const auto& [j, factor] : sum.terms) {
    if (magnitude(factor) >= kMostMagnitude) return false;
    total += magnitude(factor) * std::max({-columns[j].low, columns[j].high, Value{1}});
    if (total >= kMostMagnitude) return false;
  }
  return true;
}

}  // namespace

Linearisation::Linearisation(Store& own_store, Budget budget)
    : store(own_store),
      budget_(budget),
      columns_of_(store.variables(), -1),
      literals_(store.variables()) {}

int Linearisation::add_column(Column column) {
  columns.push_back(column);
  return int(columns.size()) - 1;
}

static Sum only(int column) {
  Sum sum;
  if (column >= 0) sum.terms.emplace_back(column, 1);
  return sum;
}

Sum Linearisation::value(int x) {
  store.keep_bounds_from_here(x);
  if (store.is_fixed(x)) return store.min(x);
  if (columns_of_[x] < 0) columns_of_[x] = add_column({x, -1, store.min(x), store.max(x)});
  return only(columns_of_[x]);
}

int Linearisation::literal_column(int x, Value value) const {
  const int a = store.list(x).find(value);
  return a < 0 ? -1 : literals_[x][a];
}

Sum Linearisation::takes(int x, Value number) {
  if (!literals_[x].empty()) return only(literal_column(x, number));
  MAXRPC_ASSERT(is_encoded(x));
  if (!store.contains(x, number)) return 0;
  if (store.is_fixed(x)) return 1;
  return number == store.max(x) ? value(x) - store.min(x) : store.max(x) - value(x);
}

Sum Linearisation::auxiliary() { return only(add_column({-1, -1, 0, 1})); }

bool Linearisation::is_encoded(int x) {
  store.keep_bounds_from_here(x);
  return !literals_[x].empty() || store.max(x) <= store.min(x) + 1;
}

bool Linearisation::encode(int x) {
  if (is_encoded(x)) return true;
  if (!store.is_listed(x)) return false;
  const int size = store.domains().size(x);
  // An implied sum has a weight for each position, those that have gone included.
  if (store.list(x).size() > 16 * budget_.values) return false;
  if (size > budget_.values || !can_afford(size, 2 * size)) return false;
  literals_[x].assign(store.list(x).size(), -1);
  Sum all;
  store.domains().each(x, [&](int a) { all += only(literals_[x][a] = add_column({x, a, 0, 1})); });
  require_equal(std::move(all), 1);
  return true;
}

std::vector<Value> Linearisation::values(int x) const {
  std::vector<Value> result;
  if (store.is_listed(x))
    store.each(x, [&](Value value) { result.push_back(value); });
  else
    for (Value value = store.min(x); value <= store.max(x); ++value) result.push_back(value);
  return result;
}

WideValue Linearisation::least(const Sum& sum) const {
  WideValue total = sum.constant;
  for (const auto& [j, factor] : sum.terms)
    total += factor * (factor > 0 ? columns[j].low : columns[j].high);
  return total;
}

void Linearisation::require_between(Sum sum, WideValue low, WideValue high) {
  store.spend(64 + 16 * sum.terms.size());
  merge_terms(sum);
  if (sum.terms.empty() || !can_afford(0, sum.terms.size()) || !is_modest(sum, columns)) return;
  low -= sum.constant;
  high -= std::exchange(sum.constant, 0);
  const WideValue floor = least(sum), ceiling = most(sum);
  if (low <= floor && ceiling <= high) return;
  Value divisor = 0;
  for (const auto& [j, factor] : sum.terms) divisor = std::gcd(divisor, Value(factor));
  Row& row = rows.emplace_back();
  for (const auto& [j, factor] : sum.terms) row.terms.push_back({j, Value(factor) / divisor});
  // An equation stays one, even if its bounds imply a side.
  if (low > floor || low == high)
    row.low = ceil_quotient(Value(std::clamp(low, floor - 1, ceiling + 1)), divisor);
  if (high < ceiling || low == high)
    row.high = floor_quotient(Value(std::clamp(high, floor - 1, ceiling + 1)), divisor);
  terms_ += row.terms.size();
  // No multiple of the divisor fits. As two rows, that is a conflict that has multipliers.
  if (row.low > row.high)
    rows.push_back({row.terms, -kInfinity, std::exchange(row.high, kInfinity)});
}

// By a "big M".
void Linearisation::require_at_most_if(const Sum& condition, Sum a, const Sum& b) {
  a.add(-1, b);
  merge_terms(a);
  if (most(condition) < 1 || !is_modest(a, columns)) return;
  const WideValue excess = most(a);
  if (excess > 0 && excess < kMostMagnitude)
    require_at_most(std::move(a), excess * (1 - condition));
}

void Linearisation::finish() {
  for (std::size_t i = 0; i < later_.size(); ++i) std::exchange(later_[i], {})();
  budget_.terms =
      kInfinity;  // The rest is in proportion to the columns, or has been chosen as a cut.
  for (int x = 0; x < store.variables(); ++x) {
    if (literals_[x].empty() || columns_of_[x] < 0) continue;
    Sum above_least;
    for (Value number : values(x)) above_least.add(number - store.min(x), takes(x, number));
    require_equal(value(x) - store.min(x), above_least);
  }
}

}  // namespace maxrpc
