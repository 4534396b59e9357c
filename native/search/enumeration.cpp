#include "search/enumeration.hpp"

namespace maxrpc {

bool Enumeration::is_rest_free(int x) const {
  if (!node_.store.is_listed(x) || weights_.has_edges(x)) return false;
  const auto rest = weights_.unassigned();
  const bool are_only_edges_left = node_.store.is_all_entailed() && !node_.parameters.plain &&
                                   std::ranges::all_of(rest, [&](int y) { return y < shown_; });
  const auto is_bound = [&](int y) {
    return are_only_edges_left ? weights_.has_edges(y) : weights_.is_constrained(y);
  };
  return !is_bound(x) && std::ranges::none_of(rest, is_bound) && candidates_.are_intervals_fixed();
}

bool Enumeration::is_rest_few() const {
  const auto [one_by_one, most] = node_.parameters.enumeration;
  if (node_.parameters.plain || rows_made_ < one_by_one) return false;
  std::uint64_t solutions = 1;
  for (int x : weights_.unassigned()) {
    solutions *= node_.domains().size(x);
    if (x >= shown_ || solutions > most) return false;
  }
  return true;
}

void Enumeration::count() {
  add_to_tally();
  if (std::has_single_bit(++leaves_counted_)) add_row();
}

void Enumeration::list() {
  add_to_tally();
  add_row();
  ++rows_made_;
  if (!weights_.unassigned().empty()) add_variations();
  if (node_.objective.exists()) rows_.push_back(node_.objective.least_cost(node_.store));
}

void Enumeration::add_to_tally() {
  MAXRPC_ASSERT(candidates_.are_intervals_fixed() && node_.store.is_idle());
  product_.set(1);
  for (int x : weights_.unassigned()) product_.multiply(node_.domains().size(x));
  tally_.add(product_.digits());
}

void Enumeration::add_row() {
  for (int x = 0; x < shown_; ++x) rows_.push_back(least_value(node_.store, x).value);
}

// The row at the end has the first value of each unassigned variable.
void Enumeration::add_variations() {
  MAXRPC_ASSERT(!node_.objective.exists());
  const std::size_t start = rows_.size() - shown_;
  for (int x : weights_.unassigned()) {
    const std::size_t cells = rows_.size() - start;
    node_.domains().each(x, [&](int a) {
      if (a == rows_[start + x]) return;
      rows_.resize(rows_.size() + cells);
      const auto copy = rows_.end() - cells;
      std::copy_n(rows_.begin() + start, cells, copy);
      for (std::size_t cell = x; cell < cells; cell += shown_) copy[cell] = a;
      rows_made_ += cells / shown_;
    });
  }
  node_.clock.spend(rows_.size() - start);
}

}  // namespace maxrpc
