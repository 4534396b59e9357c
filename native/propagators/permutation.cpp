// Variables whose values are the indices of others.
#include "engine/catalogue.hpp"
#include "propagators/losses.hpp"
#include "propagators/subtours.hpp"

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
  explicit Channel(Arguments& in) : Propagator(Cost::linear), xs_(in), ys_(in) {
    watch_each(xs_.variables, Event::removal);
    watch_each(ys_.variables, Event::removal, xs_.size());
  }

  bool note_removal(Store&, int note, const Removal& removal) override {
    if (has_begun_) losses_.note(note, removal);
    return true;
  }

  Status propagate(Store& store) override {
    if (!has_begun_ && !begin(store)) return Status::failed;
    return status(losses_.follow_all(store, [&](int note, int a) {
      const Value value = store.list(scope[note])[a];
      return bar(store, note, value) && point_back(store, note);
    }));
  }

  void linearise(Linearisation& out) const override {
    if (!std::ranges::all_of(scope, [&](int x) { return out.encode(x); })) return;
    for (int i = 0; i < xs_.size(); ++i)
      for (Value j : out.values(xs_[i]))
        out.require_between(
            out.takes(ys_[int(j - xs_.start)], ys_.start + i) - out.takes(xs_[i], j), 0,
            is_symmetric() ? 0 : 1);
  }

  bool explain(ExplanationContext& context) override {
    const bool both_ways = is_symmetric();
    for (const auto& [own, others] : {std::pair(&xs_, &ys_), std::pair(&ys_, &xs_)}) {
      const int i =
          int(std::ranges::find(own->variables, context.supposed()) - own->variables.begin());
      if (i == own->size()) continue;
      if ((both_ways || own == &xs_) && is_barred(context, *own, i, *others)) return true;
      context.claims.clear();
      for (int j = 0; (both_ways || own == &ys_) && j < others->size(); ++j) {
        const int other = (*others)[j];
        if (!context.is({other, others->start + i}, true) ||
            context.contains((*own)[i], own->start + j))
          continue;
        context.as_it_is(other);
        context.lacks((*own)[i], own->start + j);
        return true;
      }
    }
    return false;
  }

 private:
  static bool is_barred(ExplanationContext& context, const Pointers& from, int i,
                        const Pointers& to) {
    return context.all_positions(from[i], [&](int a) {
      const Value j = context.list(from[i])[a] - from.start;
      if (j < 0 || j >= to.size()) return true;
      if (context.contains(to[int(j)], to.start + i)) return false;
      context.lacks(to[int(j)], to.start + i);
      return true;
    });
  }

  bool is_symmetric() const { return xs_.size() == ys_.size(); }

  // Values that a variable never had count as lost too.
  bool begin(Store& store) {
    store.set(has_begun_, true);
    if (!xs_.confine(store, ys_.size()) || (is_symmetric() && !ys_.confine(store, xs_.size())))
      return false;
    for (int note = 0; note < int(scope.size()); ++note) {
      const auto [from, i, to] = side_of(note);
      store.spend(to.size());
      for (Value value = from.start; value < from.start + to.size(); ++value)
        if (!store.contains(from[i], value) && !bar(store, note, value)) return false;
      if (!point_back(store, note)) return false;
    }
    return true;
  }

  // The list of the variable with that note, its place there, and the other list.
  std::tuple<const Pointers&, int, const Pointers&> side_of(int note) const {
    if (note < xs_.size()) return {xs_, note, ys_};
    return {ys_, note - xs_.size(), xs_};
  }

  // The one that a variable is fixed to point to points back.
  bool point_back(Store& store, int note) const {
    const auto [from, i, to] = side_of(note);
    if (!store.is_fixed(from[i]) || (&from == &ys_ && !is_symmetric())) return true;
    return store.assign(to[int(store.min(from[i]) - from.start)], to.start + i);
  }

  // The one that a variable can no longer point to does not point to it.
  bool bar(Store& store, int note, Value lost) const {
    const auto [from, i, to] = side_of(note);
    const Value j = lost - from.start;
    if (j < 0 || j >= to.size() || (&from == &xs_ && !is_symmetric())) return true;
    return store.remove(to[int(j)], to.start + i);
  }

  const Pointers xs_, ys_;
  Losses losses_;
  Trailed<bool> has_begun_;
};

// The nodes that are not their own successors make one circuit. It relies on an allDifferent.
class Circuit final : public Propagator {
 public:
  explicit Circuit(Arguments& in)
      : Propagator(Cost::quadratic), next_(in), n_(next_.size()), before_(n_), after_(n_) {
    watch(next_.variables, Event::domain);
  }

  void linearise(Linearisation& out) const override {
    if (std::ranges::all_of(scope, [&](int x) { return out.encode(x); }))
      out.separators.push_back(SubtourSeparator(out, next_.variables, next_.start));
  }

  Status propagate(Store& store) override {
    if (!next_.confine(store, n_)) return Status::failed;
    std::ranges::fill(before_, -1);
    int visited = 0, idle = 0, root = -1;
    for (int i = 0; i < n_; ++i) {
      const bool is_fixed = store.is_fixed(next_[i]);
      after_[i] = is_fixed ? successor(store, i) : -1;
      if (is_fixed && std::exchange(before_[after_[i]], i) >= 0) return Status::failed;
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

  bool is_redundant() const override { return true; }

  // Of two nodes that must be visited, one cannot reach the other.
  bool explain(ExplanationContext& context) override {
    std::vector<int> visited;
    for (int i = 0; i < n_; ++i)
      if (!context.contains(next_[i], next_.start + i)) visited.push_back(i);
    if (visited.empty()) return false;
    const auto age = [&](int i) { return context.changed_at(next_[i]); };
    const int own = int(std::ranges::find(scope, context.supposed()) - scope.begin());
    const int root = std::ranges::count(visited, own) ? own : std::ranges::max(visited, {}, age);
    const auto oldest_unreached = [&] {
      int oldest = -1;
      for (int i : visited)
        if (!is_reached_[i] && (oldest < 0 || age(i) < age(oldest))) oldest = i;
      return oldest;
    };
    spread(context, root, true);
    int inside = root, outside = oldest_unreached();
    if (outside < 0) {
      spread(context, root, false);
      if ((inside = oldest_unreached()) < 0) return false;
      spread(context, inside, true);
      outside = root;
    }
    for (int i : {inside, outside}) context.lacks(next_[i], next_.start + i);
    for (int i = 0; i < n_; ++i)
      if (is_reached_[i])
        context.lacks_those(next_[i], [&](int a) {
          const Value j = context.list(next_[i])[a] - next_.start;
          return j >= 0 && j < n_ && !is_reached_[j];
        });
    return true;
  }

 private:
  void spread(ExplanationContext& context, int root, bool forwards) {
    is_reached_.assign(n_, false);
    is_reached_[root] = true;
    unreached_.resize(n_);
    std::iota(unreached_.begin(), unreached_.end(), 0);
    for (frontier_.assign(1, root); !frontier_.empty();) {
      const int i = frontier_.back();
      frontier_.pop_back();
      context.spend(4 * unreached_.size());
      std::erase_if(unreached_, [&](int j) {
        if (!is_reached_[j] &&
            context.contains(next_[forwards ? i : j], next_.start + (forwards ? j : i))) {
          is_reached_[j] = true;
          frontier_.push_back(j);
        }
        return is_reached_[j];
      });
    }
  }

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
      spread(store, root, forwards);
      for (int i = 0; i < n_; ++i)
        if (!is_reached_[i] && !store.assign(next_[i], next_.start + i)) return false;
    }
    return true;
  }

  // A fixed arc is the only way out of its tail and into its head. So only the open ends of paths
  // are searched for neighbours, among the ends that have not been reached.
  void spread(Store& store, int root, bool forwards) {
    const auto &ahead = forwards ? after_ : before_, &behind = forwards ? before_ : after_;
    const auto reach = [&](int i) {
      if (!std::exchange(is_reached_[i], true)) frontier_.push_back(i);
    };
    is_reached_.assign(n_, false);
    unreached_.clear();
    for (int i = 0; i < n_; ++i)
      if (behind[i] < 0) unreached_.push_back(i);
    for (reach(root); !frontier_.empty();) {
      const int i = frontier_.back();
      frontier_.pop_back();
      if (const int j = ahead[i]; j >= 0) {
        reach(j);
        continue;
      }
      store.spend(unreached_.size());
      std::erase_if(unreached_, [&](int j) {
        if (store.contains(next_[forwards ? i : j], next_.start + (forwards ? j : i))) reach(j);
        return is_reached_[j];
      });
    }
  }

  const Pointers next_;
  const int n_;
  std::vector<int> before_, after_;  // By the arcs that were fixed when the call began, or -1.
  std::vector<int> frontier_, unreached_;
  std::vector<char> is_reached_;
  std::vector<std::pair<int, int>> ends_;
};

const Entry<Channel> kChannel("channel", {{"xs", Type::variables},
                                          {"x_start", Type::number},
                                          {"ys", Type::variables},
                                          {"y_start", Type::number}});
const Entry<Circuit> kCircuit("circuit",
                              {{"successors", Type::variables}, {"start", Type::number}});

}  // namespace
}  // namespace maxrpc
