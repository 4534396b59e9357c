#include "filter/agenda.hpp"

namespace maxrpc::relaxations {
namespace {

// A unit takes a quarter of a microsecond at most.
constexpr double kBaseEffort = 2'800'000, kEffortForEachOccurrence = 240;
constexpr double kEffortToShareOut = 350'000, kMostShare = 60'000, kLeastShare = 300;

}  // namespace

Agenda::Agenda(Workspace& work, std::vector<Entry> own_entries)
    : entries(std::move(own_entries)),
      work_(work),
      watchers_(work.variables()),
      to_narrow_(unsigned(entries.size())),
      waiting_to_link_(entries.size()) {
  work.effort_left = kBaseEffort;
  work.share = std::clamp(kEffortToShareOut / std::max(1.0, double(entries.size())), kLeastShare,
                          kMostShare);
  for (int index = 0; index < int(entries.size()); ++index) {
    to_narrow_.push(index);
    for (int x : entries[index].relaxation->scope) {
      require(x >= 0 && x < work.variables(), "no such variable");
      watchers_[x].push_back(index);
      work.effort_left += kEffortForEachOccurrence;
    }
  }
}

void Agenda::wake(int x) {
  work_.spend(double(watchers_[x].size()) / 10);
  for (int index : watchers_[x]) {
    to_narrow_.push(index);
    waiting_to_link_ += !std::exchange(entries[index].is_to_link, true);
  }
}

const Relaxation& Agenda::take_up(int index) {
  work_.spend(10);
  work_.owner = entries[current = index].owner;
  return *entries[index].relaxation;
}

void Agenda::narrow() {
  while (work_.effort_left > 0 && !to_narrow_.empty()) {
    const int index = to_narrow_.pop();
    Use& use = entries[index].use;
    if (use == Use::retired) continue;
    const std::size_t start = work_.steps.size();
    if (take_up(index).narrow(work_))
      use = Use::derived;
    else if (use == Use::untried)
      use = Use::too_large;
    for (const Step& step : std::span(work_.steps).subspan(start)) wake(step.variable);
  }
}

// Both are in the order in which a relaxation makes them.
bool Agenda::are_implied(std::span<const Link> links, std::span<const Link> earlier) const {
  auto old = earlier.begin();
  for (const Link& own : links) {
    old = std::find_if(old, earlier.end(), [&](Link l) { return l.x == own.x && l.y == own.y; });
    if (old == earlier.end() || !work_.implies(old++->relation, own)) return false;
  }
  return true;
}

bool Agenda::link(int time) {
  bool is_tighter = false;
  for (int index = 0; index < int(entries.size()) && work_.effort_left > 0; ++index) {
    Entry& entry = entries[index];
    if (!std::exchange(entry.is_to_link, false)) continue;
    --waiting_to_link_;
    if (entry.use != Use::derived) continue;
    work_.links.clear();
    const double bytes_left = work_.bytes_left;
    take_up(index).link(work_);
    if (are_implied(work_.links, entry.links)) {
      work_.bytes_left = bytes_left;
      continue;
    }
    entry.links = work_.links;
    entry.linked_at = time;
    is_tighter = true;
  }
  return is_tighter;
}

}  // namespace maxrpc::relaxations
