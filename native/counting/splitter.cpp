#include "counting/splitter.hpp"

namespace maxrpc {

Splitter::Splitter(Residual& residual)
    : residual_(residual),
      store_(residual.node.store),
      marks_(store_.variables()),
      propagator_marks_(store_.propagators()),
      groups_of_(store_.variables()) {}

[[gnu::flatten]] bool Splitter::split(const Component& whole, Parts& parts) {
  if (whole.connection == Component::Connection::sure) return false;
  ++mark_;
  reached_.clear();
  groups_.clear();
  sow(whole);
  growing_ = int(groups_.size());
  std::size_t next = 0;
  while (growing_ > 1) grow_from(reached_[next++]);
  residual_.node.clock.spend(30 + 8 * reached_.size());
  closed_.clear();
  for (int x : std::span(reached_).first(next))
    if (!groups_[leader_of(groups_of_[x])].waiting) closed_.push_back(residual_.rank(x));
  const bool is_one_free = whole.size == 1 && is_free(residual_.variable(whole.runs[0].first));
  if (closed_.empty() && !is_one_free) return false;
  gather(whole, parts);
  return true;
}

void Splitter::sow(const Component& whole) {
  if (whole.connection == Component::Connection::unknown ||
      whole.size <= 4 * int(whole.changed.size()))
    return whole.each([&](int rank) { plant(residual_.variable(rank)); });
  const auto plant_if_inside = [&](int x) {
    if (!is_reached(x) && whole.has(residual_.rank(x))) plant(x);
  };
  for (int x : whole.changed) {
    const bool is_fixed = !is_open(store_, x);
    if (!is_fixed) plant_if_inside(x);
    for (const Arc& arc : residual_.arcs_of(x))
      if (is_open(store_, arc.to) && (is_fixed || !residual_.is_live(x, arc)))
        plant_if_inside(arc.to);
    residual_.node.clock.spend(4 * residual_.arcs_of(x).size());
    for (int p : residual_.propagators_of(x)) {
      if (std::exchange(propagator_marks_[p], 2 * mark_) == 2 * mark_) continue;
      const bool is_live = residual_.is_live(p);
      residual_.node.clock.spend(store_.propagator(p).scope.size());
      for (int y : store_.propagator(p).scope) {
        if (!is_open(store_, y)) continue;
        plant_if_inside(y);
        if (is_live) break;  // It holds the others together.
      }
    }
  }
}

void Splitter::plant(int x) {
  marks_[x] = mark_;
  groups_of_[x] = int(groups_.size());
  groups_.push_back({groups_of_[x], 1, 1, kNone});
  reached_.push_back(x);
}

void Splitter::grow_from(int x) {
  const int group = leader_of(groups_of_[x]);
  residual_.node.clock.spend(5 * residual_.arcs_of(x).size());
  for (const Arc& arc : residual_.arcs_of(x)) {
    const bool is_known = is_reached(arc.to) && leader_of(groups_of_[arc.to]) == group;
    if (!is_known && is_open(store_, arc.to) && residual_.is_live(x, arc)) reach(arc.to, group);
  }
  for (int p : residual_.propagators_of(x)) {
    if (std::exchange(propagator_marks_[p], 2 * mark_ + 1) == 2 * mark_ + 1 ||
        !residual_.is_live(p))
      continue;
    residual_.node.clock.spend(4 * store_.propagator(p).scope.size());
    for (int y : store_.propagator(p).scope)
      if (is_open(store_, y)) reach(y, group);
  }
  growing_ -= !--groups_[group].waiting;
}

void Splitter::reach(int x, int group) {
  Group& own = groups_[group];
  if (!is_reached(x)) {
    marks_[x] = mark_;
    groups_of_[x] = group;
    reached_.push_back(x);
    ++own.waiting, ++own.size;
  } else if (Group& other = groups_[leader_of(groups_of_[x])]; &other != &own) {
    MAXRPC_ASSERT(other.waiting);
    other.leader = group;
    own.waiting += other.waiting, own.size += other.size;
    --growing_;
  }
}

int Splitter::leader_of(int group) {
  while (groups_[group].leader != group)
    group = groups_[group].leader = groups_[groups_[group].leader].leader;
  return group;
}

// It shares no live constraint with another.
bool Splitter::is_free(int x) const {
  const auto is_live = [&](int p) { return residual_.is_live(p); };
  return std::ranges::none_of(residual_.propagators_of(x), is_live) && !residual_.has_gap(x);
}

// The first component is what has not been closed.
void Splitter::gather(const Component& whole, Parts& parts) {
  std::vector<Component>& components = parts.components;
  parts.free.clear();
  components.resize(1);
  components[0].clear();
  std::ranges::sort(closed_);
  components[0].take_ranks(whole, closed_);
  for (int rank : closed_) {
    const int x = residual_.variable(rank);
    Group& group = groups_[leader_of(groups_of_[x])];
    if (group.size == 1 && is_free(x)) {
      parts.free.push_back(x);
      continue;
    }
    if (group.part == kNone) {
      group.part = int(components.size());
      components.emplace_back();
    }
    components[group.part].append(rank);
  }
  const auto part_of = [&](int x) {
    if (!is_reached(x)) return 0;
    const Group& group = groups_[leader_of(groups_of_[x])];
    return group.waiting ? 0 : group.part;
  };
  for (int rank : whole.narrowed)
    if (const int part = part_of(residual_.variable(rank)); part != kNone)
      components[part].narrowed.push_back(rank);
  for (int p : whole.begun) components[part_of(residual_.first_open(p))].begun.push_back(p);
  if (const Component& rest = components[0]; rest.size == 1)
    if (const int x = residual_.variable(rest.runs[0].first); is_free(x)) {
      parts.free.push_back(x);
      components[0].size = 0;
    }
  std::erase_if(components, [](const Component& own) { return !own.size; });
  for (Component& own : components) own.connection = Component::Connection::sure;
  const auto place = [](const Component& own) { return std::pair(own.size, own.runs[0].first); };
  std::ranges::sort(components, {}, place);
  residual_.node.clock.spend(60 * components.size());
}

}  // namespace maxrpc
