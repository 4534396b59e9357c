// Every change below the root, in order and with its cause, while search is learning.
#pragma once

#include "basics/integers.hpp"
#include "binary/domains.hpp"

namespace maxrpc {

constexpr int cause_of_propagator(int index) { return kFirstReason - 2 * index; }
constexpr int cause_of_clause(int index) { return kFirstReason - 2 * index - 1; }
constexpr bool is_clause(int cause) { return (kFirstReason - cause) % 2; }
constexpr int index_of(int cause) { return (kFirstReason - cause) / 2; }

// A slot is a word of a listed variable, or a bound of an interval. An upper bound is kept negated,
// so that every bound only rises.
class History {
 public:
  struct Event {
    Word change;  // The values that went, or the bound before.
    int slot, variable, cause, level;
    int previous;  // The slot's event before this one, or -1.
  };
  // The model's own root. That of a subproblem is one level deeper.
  static constexpr int kFirstLevel = 1;
  int root_level = kFirstLevel;

  History(const Domains& domains, int variables)
      : domains_(domains), words_(domains.start(domains.variables())), variables_(variables) {}

  // Only at the root can it be switched on. It switches itself off if bounds creep for too long.
  bool is_on() const { return is_on_; }
  void switch_off() { is_on_ = false; }
  void switch_on() {
    latest_.resize(slots(), -1);
    root_bounds_.resize(2 * variables_);
    followed_ = domains_.trail().size();
    is_on_ = true;
  }

  void limit_memory(std::size_t bytes) {
    most_events_ = std::min(most_events_, bytes / sizeof(Event));
  }
  std::size_t bytes() const { return events_.size() * sizeof(Event); }

  int slots() const { return words_ + 2 * variables_; }
  int word_slot(int x, int w) const { return domains_.start(x) + w; }
  int bound_slot(int x, bool is_upper) const { return words_ + 2 * x + is_upper; }
  bool is_bound(int slot) const { return slot >= words_; }
  bool is_upper(int slot) const { return (slot - words_) % 2; }

  int size() const { return int(events_.size()); }
  const Event& operator[](int time) const { return events_[time]; }
  int latest(int slot) const { return latest_[slot]; }
  // Only for a slot that has events.
  Value root_bound(int slot) const { return root_bounds_[slot - words_]; }

  // Takes in what the network has removed, all of it at this level.
  void follow(int level) {
    const auto& trail = domains_.trail();
    if (level <= root_level) followed_ = trail.size();
    for (; followed_ < trail.size(); ++followed_) {
      const Removal& removal = trail[followed_];
      const int slot = word_slot(removal.variable, removal.word);
      add({removal.values, slot, removal.variable, removal.cause, level, -1});
    }
  }

  void note_move(int x, bool is_upper, Value old, int cause, int level) {
    if (level <= root_level) return;
    follow(level);
    const int slot = bound_slot(x, is_upper);
    if (latest_[slot] < 0) root_bounds_[slot - words_] = old;
    add({Word(old), slot, x, cause, level, -1});
    is_on_ &= events_.size() < most_events_;
  }

  void rewind(int level) {
    for (; !events_.empty() && events_.back().level > level; events_.pop_back())
      latest_[events_.back().slot] = events_.back().previous;
    followed_ = std::min(followed_, domains_.trail().size());
  }

 private:
  void add(Event event) {
    MAXRPC_ASSERT(events_.empty() || events_.back().level <= event.level);
    event.previous = std::exchange(latest_[event.slot], size());
    events_.push_back(event);
  }

  const Domains& domains_;
  const int words_, variables_;
  bool is_on_ = false;
  std::vector<Event> events_;
  std::vector<int> latest_;
  std::vector<Value> root_bounds_;
  std::size_t followed_ = 0, most_events_ = 1 << 22;
};

}  // namespace maxrpc
