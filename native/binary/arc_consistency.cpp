// Bit-parallel arc consistency.
#include "binary/network.hpp"

namespace maxrpc {

bool BinaryNetwork::enforce_ac() {
  // At the root the cause of each removal is kept, for explanations.
  if (lanes_ && depth() && !keeps_causes_ && method_.heuristic == RevisionOrder::none)
    return enforce_ac_in_lanes();
  while (!ac_queue_.empty()) {
    const int j = take(ac_queue_);
    if (!(one_word_ ? revise_neighbours<true>(j) : revise_neighbours<false>(j))) return false;
  }
  return true;
}

bool BinaryNetwork::enforce_ac_in_lanes() {
  if (ac_queue_.empty()) return true;
  while (!ac_queue_.empty()) lanes_->note_change(ac_queue_.pop());
  std::uint64_t work = 0;
  if (const auto wipe_out = lanes_->enforce_ac(domains_, work)) {
    const auto [x, cause] = *wipe_out;
    prune<true>(x, 0, *domains_.of<true>(x), cause);
    clock_.spend(work);
    return false;
  }
  int changed = 0;
  for (int x = 0; x < graph_.variables(); ++x) {
    changed_lanes_[changed] = x;
    changed += lanes_->domain(x) != *domains_.of<true>(x);
  }
  for (int x : std::span(changed_lanes_.data(), changed))
    domains_.remove<true>(x, 0, *domains_.of<true>(x) ^ lanes_->domain(x), kUnrecorded);
  clock_.spend(work);
  return true;
}

template <bool OneWord>
bool BinaryNetwork::revise_neighbours(int j) {
  const auto arcs = graph_.arcs(j);
  const int size = domains_.size(j);
  if (arcs.empty() || size > arcs[0].conflicts) return true;
  const int width_j = domains_.width<OneWord>(j);
  const Word* values_of_j = domains_.of<OneWord>(j);
  const bool ordered = method_.heuristic != RevisionOrder::none;
  clock_.spend(arcs.size() * width_j);

  // Most constraints are loose, and then the two extreme values support nearly everything.
  const std::size_t low = first(values_of_j), high = last(values_of_j, width_j);
  const auto revise = [&](const Arc& arc) {
    const int width_i = domains_.width<OneWord>(arc.to);
    const Word* values_of_i = domains_.of<OneWord>(arc.to);
    for (int w = 0; w < width_i; ++w) {
      Word lost = values_of_i[w] & ~(arc.rows[low * width_i + w] | arc.rows[high * width_i + w]);
      if (!lost) continue;
      if (size > 2 && count(lost) * width_j < size) {
        for (std::size_t a : Members{lost, w})
          lost ^= Word{meet(arc.back_rows + a * width_j, values_of_j, width_j)} << (a & 63);
      } else if (size > 2) {
        for_each(values_of_j, width_j, [&](std::size_t b) { lost &= ~arc.rows[b * width_i + w]; });
      }
      if (!OneWord) clock_.spend(size);
      if (lost && !prune<OneWord>(arc.to, w, lost, j)) return false;
    }
    return true;
  };
  if (ordered) {
    ac_order_.clear();
    for (const Arc& arc : arcs) ac_order_.push_back(&arc);
    order(ac_order_);
    return std::ranges::all_of(ac_order_, [&](const Arc* arc) { return revise(*arc); });
  }
  for (const Arc& arc : arcs) {
    if (size > arc.conflicts) break;
    if (!revise(arc)) return false;
  }
  return true;
}

}  // namespace maxrpc
