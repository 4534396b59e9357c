#include "binary/lanes.hpp"

#include <algorithm>
#include <array>

namespace maxrpc {

int Lanes::lane_bytes(const Graph& graph) {
  return int(std::bit_ceil(unsigned(graph.largest_capacity() + 7) / 8));
}

bool Lanes::suit(const Graph& graph) {
  const int n = graph.variables();
  if (graph.largest_capacity() > 64 || n > 512 || n < 4) return false;
  const int row_bytes = n * lane_bytes(graph);
  return row_bytes <= kMostVectors * int(sizeof(Vector)) &&
         std::max(row_bytes, 2 * n) * n <= 16 * graph.arc_count();
}

Lanes::Lanes(const Graph& graph, const Domains& domains)
    : bytes_(lane_bytes(graph)),
      vectors_(int((graph.variables() * bytes_ + sizeof(Vector) - 1) / sizeof(Vector))),
      values_(graph.largest_capacity()),
      lane_mask_(full_word(8 * bytes_, 0)),
      low_bits_(~Word{0} / lane_mask_),
      high_bits_(low_bits_ << (8 * bytes_ - 1)),
      rows_(graph.variables() * values_ * vectors_, ~Vector{}),
      domains_(vectors_, ~Vector{}),
      small_(graph.variables()),
      large_(graph.variables()),
      revised_(graph.variables()) {
  for (int x = 0; x < graph.variables(); ++x) {
    set_domain(x, *domains.of(x));
    most_conflicts_.push_back(graph.degree(x) ? graph.arcs(x)[0].conflicts : 0);
    for (const Arc& arc : graph.arcs(x))
      for (int a = 0; a < graph.capacities()[x]; ++a)
        put(&rows_[(x * values_ + a) * vectors_], arc.to, arc.rows[a]);
  }
}

std::optional<Lanes::WipeOut> Lanes::enforce_ac(const Domains& domains, std::uint64_t& work) {
  static constexpr auto kBySize = []<int... Less>(std::integer_sequence<int, Less...>) {
    return std::array{&Lanes::enforce_ac_in<Less + 1>...};
  }(std::make_integer_sequence<int, kMostVectors>{});
  return (this->*kBySize[vectors_ - 1])(domains, work);
}

template <int Vectors>
std::optional<Lanes::WipeOut> Lanes::enforce_ac_in(const Domains& domains, std::uint64_t& work) {
  const int n = domains.variables();
  std::copy_n(domains.of<true>(0), n, revised_.begin());
  Vector current[Vectors];
  std::copy_n(domains_.begin(), Vectors, current);

  const auto revise_neighbours = [&](int j) {
    Vector supported[Vectors] = {}, empty{};
    for (int b : Members{revised_[j] = get(current, j)}) {
      const Vector* supports = rows_.data() + (j * values_ + b) * Vectors;
      for (int v = 0; v < Vectors; ++v) supported[v] |= supports[v];
    }
    for (int v = 0; v < Vectors; ++v) mark_empty_lanes(current[v] &= supported[v], empty);
    return !any_marked(empty);
  };
  const auto wipe_out = [&](int cause) {
    int x = 0;
    while (get(current, x)) ++x;
    stale_.clear();
    return WipeOut{x, cause};
  };

  work += 8 * stale_.size();
  for (int j : stale_)
    if (!revise_neighbours(j)) return wipe_out(j);
  stale_.clear();
  for (;;) {
    // Small domains remove most for least, so the large ones wait until those are done.
    int small = 0, large = 0;
    for (int x = 0; x < n; ++x) {
      const Word values = get(current, x);
      const int size = count(values);
      const bool is_due = int(values != revised_[x]) & (size <= most_conflicts_[x]);
      small_[small] = large_[large] = x;
      small += is_due & (size <= 2);
      large += is_due;
    }
    if (!large) break;
    const std::span due(small ? small_.data() : large_.data(), small ? small : large);
    work += n / 2 + 8 * due.size();
    for (int j : due)
      if (!revise_neighbours(j)) return wipe_out(j);
  }
  std::copy_n(current, Vectors, domains_.begin());
  return std::nullopt;
}

}  // namespace maxrpc
