// Variables whose values are the indices of others.
#include "propagators/catalogue.hpp"

namespace maxrpc {
namespace {

// Reads a list of variables, and the value that stands for the first of those that they point to.
struct Pointers {
  explicit Pointers(Arguments& in) : variables(in.listed_variables()), start(in.number()) {}

  int size() const { return int(variables.size()); }
  int operator[](int i) const { return variables[i]; }

  bool confine(Store& store, int targets) const {
    return std::ranges::all_of(
        variables, [&](int x) { return store.set_bounds(x, start, start + targets - 1); });
  }

  const std::vector<int> variables;
  const Value start;
};

// xs[i] = j => ys[j] = i, and the reverse if the lists are equally long.
class Channel final : public Propagator {
 public:
  explicit Channel(Arguments& in)
      : Propagator(Cost::linear), xs_(in), ys_(in), changed_(xs_.size() + ys_.size()) {
    watch_each(xs_.variables, Event::domain);
    watch_each(ys_.variables, Event::domain, xs_.size());
  }

  bool advise(Store&, int note, Value, Value) override {
    changed_.push(note);
    return true;
  }

  Status propagate(Store& store) override {
    const bool both_ways = xs_.size() == ys_.size();
    if (!has_begun_) {
      store.set(has_begun_, true);
      if (!xs_.confine(store, ys_.size()) || (both_ways && !ys_.confine(store, xs_.size())))
        return Status::failed;
      for (int note = 0; note < int(scope.size()); ++note) changed_.push(note);
    }
    while (!changed_.empty()) {
      const int i = changed_.pop(), j = i - xs_.size();
      const bool holds =
          j < 0 ? follow(store, xs_, i, ys_) && (!both_ways || bar(store, xs_, i, ys_))
                : bar(store, ys_, j, xs_) && (!both_ways || follow(store, ys_, j, xs_));
      if (!holds) return Status::failed;
    }
    return Status::consistent;
  }

  bool explain(Past& past) override {
    const bool both_ways = xs_.size() == ys_.size();
    for (const auto& [own, others] : {std::pair(&xs_, &ys_), std::pair(&ys_, &xs_)}) {
      const int i =
          int(std::ranges::find(own->variables, past.supposed()) - own->variables.begin());
      if (i == own->size()) continue;
      if ((both_ways || own == &xs_) && is_barred(past, *own, i, *others)) return true;
      past.claims.clear();
      for (int j = 0; (both_ways || own == &ys_) && j < others->size(); ++j) {
        const int other = (*others)[j];
        if (!past.is({other, others->start + i}, true) || past.contains((*own)[i], own->start + j))
          continue;
        past.as_it_is(other);
        past.lacks((*own)[i], own->start + j);
        return true;
      }
    }
    return false;
  }

 private:
  static bool is_barred(Past& past, const Pointers& from, int i, const Pointers& to) {
    return past.all_positions(from[i], [&](int a) {
      const Value j = past.list(from[i])[a] - from.start;
      if (j < 0 || j >= to.size()) return true;
      if (past.contains(to[int(j)], to.start + i)) return false;
      past.lacks(to[int(j)], to.start + i);
      return true;
    });
  }

  // The one that from[i] points to points back.
  static bool follow(Store& store, const Pointers& from, int i, const Pointers& to) {
    return !store.is_fixed(from[i]) ||
           store.assign(to[int(store.min(from[i]) - from.start)], to.start + i);
  }

  // None that from[i] cannot point to points to it.
  static bool bar(Store& store, const Pointers& from, int i, const Pointers& to) {
    store.spend(to.size());
    for (int j = 0; j < to.size(); ++j)
      if (!store.contains(from[i], from.start + j) && !store.remove(to[j], to.start + i))
        return false;
    return true;
  }

  const Pointers xs_, ys_;
  Queue changed_;
  Trailed<bool> has_begun_;
};

// The nodes that are not their own successors make one circuit. It relies on an allDifferent.
class Circuit final : public Propagator {
 public:
  explicit Circuit(Arguments& in)
      : Propagator(Cost::quadratic), next_(in), n_(next_.size()), before_(n_), marks_(n_) {
    watch(next_.variables, Event::domain);
  }

  Status propagate(Store& store) override {
    if (!next_.confine(store, n_)) return Status::failed;
    std::ranges::fill(before_, -1);
    int visited = 0, idle = 0, root = -1;
    for (int i = 0; i < n_; ++i) {
      const bool is_fixed = store.is_fixed(next_[i]);
      if (is_fixed && std::exchange(before_[successor(store, i)], i) >= 0) return Status::failed;
      if (may_idle(store, i)) {
        idle += is_fixed;
        continue;
      }
      ++visited;
      root = i;
    }
    if (root < 0) return status(idle < n_);
    return status(keep_paths_open(store, visited) && keep_connected(store, root));
  }

 private:
  int successor(const Store& store, int i) const { return int(store.min(next_[i]) - next_.start); }
  bool may_idle(const Store& store, int i) const {
    return store.contains(next_[i], next_.start + i);
  }

  // A path may not close on itself while a node outside it must be visited.
  bool keep_paths_open(Store& store, int visited) {
    ends_.clear();
    for (int head = 0; head < n_; ++head) {
      if (before_[head] >= 0 || !store.is_fixed(next_[head])) continue;
      int tail = head, inside = 0;
      for (; store.is_fixed(next_[tail]); tail = successor(store, tail)) ++inside;
      if (inside + !may_idle(store, tail) < visited) ends_.emplace_back(tail, head);
    }
    return std::ranges::all_of(
        ends_, [&](auto end) { return store.remove(next_[end.first], next_.start + end.second); });
  }

  // A node stays idle unless it can be reached from the root, and can reach it.
  bool keep_connected(Store& store, int root) {
    for (bool forwards : {true, false}) {
      // The nodes that have been reached come first.
      std::iota(marks_.begin(), marks_.end(), 0);
      std::swap(marks_[0], marks_[root]);
      int reached = 1;
      for (int done = 0; done < reached && reached < n_; ++done) {
        store.spend(n_ - reached);
        for (int k = reached, i = marks_[done]; k < n_; ++k) {
          const auto [from, to] = forwards ? std::pair(i, marks_[k]) : std::pair(marks_[k], i);
          if (store.contains(next_[from], next_.start + to))
            std::swap(marks_[k], marks_[reached++]);
        }
      }
      for (int i : std::span(marks_).subspan(reached))
        if (!store.assign(next_[i], next_.start + i)) return false;
    }
    return true;
  }

  const Pointers next_;
  const int n_;
  std::vector<int> before_, marks_;
  std::vector<std::pair<int, int>> ends_;
};

const Entry<Channel> kChannel("channel");
const Entry<Circuit> kCircuit("circuit");

}  // namespace
}  // namespace maxrpc
