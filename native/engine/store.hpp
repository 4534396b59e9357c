// Variables as integers, and the propagators that their changes wake.
//
// A variable is either listed, and then its domain is that of the binary network, or an interval,
// which has only bounds. In the network an interval has one value and no edges, or no place at all.
#pragma once

#include <array>
#include <memory>

#include "basics/trail.hpp"
#include "binary/network.hpp"
#include "engine/history.hpp"
#include "engine/propagator.hpp"

namespace maxrpc {

// A variable with at most two values takes one of them.
struct Literal {
  int variable;
  Value value;
};

// The declarations, which never change. They cover at least the variables of the graph.
struct Variables {
  std::vector<ValueList> lists;
  std::vector<int> list_of;                     // -1 for an interval.
  std::vector<std::pair<Value, Value>> bounds;  // Only those of intervals count.
};

// Every change that returns false has failed; only `pop` may follow.
class Store {
 public:
  // A variable has changed, because of a propagator or, if that is -1, of a neighbour or neither.
  struct Change {
    int variable, propagator, neighbour;
  };

  Store(Variables variables, BinaryNetwork& network, Clock& clock);
  Store(const Store&) = delete;

  int variables() const { return int(bounds_.size()); }
  bool is_listed(int x) const { return lists_[x]; }
  const ValueList& list(int x) const { return *lists_[x]; }
  const Domains& domains() const { return network_.domains(); }
  BinaryNetwork& network() { return network_; }
  History& history() { return history_; }
  const History& history() const { return history_; }
  bool is_below_the_root() const { return network_.depth() > history_.root_level; }
  // Where probes are tried, so that no propagator should pass over a call.
  bool is_near_the_root() const { return network_.depth() <= history_.root_level + 1; }
  void spend(std::uint64_t work) { clock_.spend(work); }

  template <class Number>
  void set(Trailed<Number>& cell, std::type_identity_t<Number> value) {
    trail_.set(cell, value);
  }

  // A listed variable has its bounds kept only after this.
  void keep_bounds(int x) { interest_[x] = std::max(interest_[x], Interest::bounds); }
  // The same, once search has begun. Only at the root.
  void keep_bounds_from_here(int x) {
    if (keeps_bounds(x)) return;
    keep_bounds(x);
    if (is_listed(x)) notice_removal(x);
  }
  bool keeps_bounds(int x) const { return interest_[x] >= Interest::bounds; }
  Value min(int x) const { return bounds_[x].min; }
  Value max(int x) const { return bounds_[x].max; }
  bool is_fixed(int x) const { return min(x) == max(x); }

  bool contains(int x, Value value) const {
    if (value < min(x) || value > max(x)) return false;
    if (!is_listed(x)) return true;
    const int position = list(x).find(value);
    return position >= 0 && domains().contains(x, position);
  }

  bool is_true(Literal l) const { return min(l.variable) == l.value && max(l.variable) == l.value; }
  bool is_false(Literal l) const { return l.value < min(l.variable) || l.value > max(l.variable); }

  // `visit` gets each value of a listed variable.
  template <class Visit>
  void each(int x, Visit visit) const {
    domains().each(x, [&](int a) { visit(list(x)[a]); });
  }

  bool set_min(int x, Value value) { return value <= min(x) || shrink(x, value, max(x)); }
  bool set_max(int x, Value value) { return value >= max(x) || shrink(x, min(x), value); }
  bool set_bounds(int x, Value low, Value high) {
    return (low <= min(x) && high >= max(x)) ||
           shrink(x, std::max(low, min(x)), std::min(high, max(x)));
  }
  bool assign(int x, Value value) { return set_bounds(x, value, value); }
  bool remove(int x, Value value);  // Inside an interval it does nothing.
  bool make(Literal l, bool truth) {
    return truth ? assign(l.variable, l.value) : remove(l.variable, l.value);
  }

  // These two are for listed variables, by position.
  bool remove(int x, int w, Word positions);
  template <class Test>
  bool keep_positions(int x, Test test) {
    for (int w = 0; w < domains().width(x); ++w) {
      Word lost = 0;
      for (int a : Members{domains().of(x)[w], w}) lost |= Word{!test(a)} << (a & 63);
      if (lost && !remove(x, w, lost)) return false;
    }
    return true;
  }

  // All are added before the first `push`.
  void add(const char* kind, std::unique_ptr<Propagator> propagator);
  int propagators() const { return int(propagators_.size()); }
  Propagator& propagator(int index) const { return *propagators_[index]; }
  // So many enforce the model. Those that are added after `seal` are only implied by them.
  int enforcing() const { return enforcing_; }
  void seal() { unentailed_ = enforcing_ = propagators(); }
  bool is_entailed(int p) const { return is_entailed_[p]; }
  bool is_all_entailed() const { return !unentailed_; }
  void wake_all();
  // Takes note of what the network has removed.
  void catch_up() {
    if (seen_ < domains().trail().size()) notice_removals();
  }
  bool is_idle() const { return std::ranges::all_of(queues_, &Queue::empty); }
  // Runs the cheapest one that is waiting. If that fails, it is the `culprit`.
  bool run_next();
  bool run(int p);
  int culprit() const { return running_; }
  // What changes are put down to. After a failure it is what failed, unless that was an edge.
  int cause() const { return cause_; }
  void put_down_to(int cause) { cause_ = cause; }

  // The first few since `forget_changes`, of the variables whose bounds are kept.
  std::span<const Change> changes() const { return changes_; }
  void forget_changes() { changes_.clear(); }
  // The bounds that have moved, of the variables that were asked for: 2x, plus 1 for the upper.
  void report_moves_of(int x) { is_reported_[x] = true; }
  Queue& moved() { return moved_; }

  // Every move of a bound from now on, with its propagator, until this is called with null.
  struct Move {
    int bound, propagator;  // The bound is 2x, plus 1 for the upper.
  };
  void trace_moves(std::vector<Move>* trace) { trace_ = trace; }

  // `visit` gets each variable whose kept bounds have moved on this level, perhaps twice.
  template <class Visit>
  void each_moved_since_the_push(Visit visit) const {
    for (const auto& [x, bounds] : std::span(old_bounds_).subspan(marks_.back().bounds)) visit(x);
  }

  // Of what backtracking will undo.
  std::size_t bytes() const {
    return domains().trail().size() * sizeof(Removal) + trail_.bytes() + history_.bytes() +
           old_bounds_.size() * sizeof(old_bounds_[0]);
  }

  // How often each kind of propagator has run.
  std::span<const std::pair<const char*, std::uint64_t>> propagations() const { return runs_; }
  std::uint64_t backtracks() const { return backtracks_; }

  void push();
  void pop();

 private:
  enum class Interest : std::uint8_t { none, events, bounds, removals };
  struct Bounds {
    Value min, max;
    int first, last;  // Their positions.
    std::uint64_t stamp;
  };
  struct Subscriber {
    int propagator, note;
  };
  struct Traits {
    Cost cost;
    bool is_idempotent;
    std::uint8_t kind;  // Its place in `runs_`.
  };
  struct Mark {
    std::size_t bounds, entailed;
  };

  bool shrink(int x, Value low, Value high);
  bool remove_positions(int x, int from, int to);
  void notice_removals();
  void notice_removal(int x);
  void tell_of(const Removal& removal);
  void move(int x, Bounds bounds);
  void log(int x, int neighbour);
  void notify(int x, Event event, Value old_min, Value old_max);
  void index_subscribers();

  BinaryNetwork& network_;
  Clock& clock_;
  Trail trail_;
  History history_;
  const std::vector<ValueList> value_lists_;
  std::vector<const ValueList*> lists_;
  std::vector<Interest> interest_;
  std::vector<Bounds> bounds_;
  std::vector<std::pair<int, Bounds>> old_bounds_;
  std::vector<Mark> marks_;
  std::size_t seen_ = 0;  // The removals before this one have been noticed.

  std::vector<std::unique_ptr<Propagator>> propagators_;
  std::vector<Traits> traits_;
  std::vector<std::pair<const char*, std::uint64_t>> runs_;
  std::vector<Subscriber> subscribers_;  // By variable, and then by event.
  std::vector<std::size_t> starts_;
  std::array<Queue, 4> queues_;
  std::uint64_t runs_to_reversal_ = -1, backtracks_ = 0;
  std::vector<char> is_entailed_;
  std::vector<int> entailed_;
  int deaf_ = -1;     // The propagator at work, if it is idempotent: it need not wake itself.
  int running_ = -1;  // The propagator at work. It stays if that fails.
  int cause_ = kDecision, enforcing_ = 0, unentailed_ = 0;

  std::vector<Change> changes_;
  std::vector<char> is_reported_;
  Queue moved_;
  std::vector<Move>* trace_ = nullptr;
};

}  // namespace maxrpc
