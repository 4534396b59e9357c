#include "filter/automaton.hpp"

namespace maxrpc::relaxations {

// For each letter, the moves on some accepted path. There are none if that is too much work.
Accepted::Layers Accepted::layers(Workspace& work) const {
  const Automaton& automaton = *automaton_;
  const double effort = double(word_.size()) * (30 + double(automaton.symbols.size()) / 100);
  if (effort > 20 * work.share + 100'000 || !work.are_listed(scope)) return {};
  work.spend(effort);
  Layers own(word_.size());
  Flags is_reached(automaton.states);
  is_reached[0] = true;
  for (std::size_t i = 0; i < word_.size(); ++i) {
    const Subset& live = work.live(word_[i]);
    const auto& positions = work.remembered({address(&automaton), address(live.column)}, {}, [&] {
      return live.column->positions_of(automaton.symbols);
    });
    for (std::size_t t = 0; t < positions.size(); ++t)
      if (is_reached[automaton.sources[t]] && positions[t] >= 0 && live.contains(positions[t]))
        own[i].push_back({automaton.sources[t], positions[t], automaton.targets[t]});
    std::ranges::fill(is_reached, false);
    for (const Move& move : own[i]) is_reached[move.target] = true;
  }
  std::ranges::fill(is_reached, false);
  for (int state : automaton.finals) is_reached[state] = true;
  for (std::size_t i = word_.size(); i--;) {
    std::erase_if(own[i], [&](const Move& move) { return !is_reached[move.target]; });
    std::ranges::fill(is_reached, false);
    for (const Move& move : own[i]) is_reached[move.source] = true;
  }
  return own;
}

bool Accepted::narrow(Workspace& work) const {
  for (int x : scope) {
    if (work.is_listed(x)) continue;
    work.restrict(x, work.remembered({address(automaton_.get())}, {},
                                     [&] { return borders_of(automaton_->symbols); }));
  }
  const Layers own = layers(work);
  for (std::size_t i = 0; i < own.size(); ++i) {
    Bits used(work.live(word_[i]).width());
    for (const Move& move : own[i]) used[move.position >> 6] |= bit(move.position);
    work.keep(word_[i], used);
  }
  return !own.empty();
}

void Accepted::link(Workspace& work) const {
  const Layers own = layers(work);
  std::vector<std::size_t> free;
  for (std::size_t i = 0; i < own.size(); ++i)
    if (!work.is_fixed(word_[i])) free.push_back(i);
  for (std::size_t i : free)
    link_onwards(work, own, i, free.back(), work.effort_left - work.share / double(free.size()));
}

// Follows each value of one letter through the later layers, nearest first, while effort lasts.
void Accepted::link_onwards(Workspace& work, const Layers& layers, std::size_t from, std::size_t to,
                            double stop) const {
  const int x = word_[from], height = work.column(x).size();
  const double cells = double(height) * automaton_->states;
  if (cells > 100 * work.share) return;
  Matrix leading_to(automaton_->states, height);  // For each state, the values of x that do.
  for (const Move& move : layers[from])
    leading_to.row(move.target)[move.position >> 6] |= bit(move.position);
  for (std::size_t j = from + 1; j <= to; ++j) {
    const int y = word_[j];
    const double effort = 25 + (cells + double(height) * double(layers[j].size())) / 100;
    if (work.effort_left < stop || effort + work.pair_effort(x, y) > work.share) return;
    work.spend(effort);
    Matrix next(automaton_->states, height), allowed(work.column(y).size(), height);
    for (const auto [source, position, target] : layers[j])
      for (int w = 0; w < next.width(); ++w) {
        next.row(target)[w] |= leading_to.row(source)[w];
        allowed.row(position)[w] |= leading_to.row(source)[w];
      }
    leading_to = std::move(next);
    if (y == x || work.is_fixed(y)) continue;
    work.spend(work.pair_effort(x, y));
    work.link(y, x, work.relation(y, x, std::move(allowed)));
  }
}

}  // namespace maxrpc::relaxations
