// A word that an automaton accepts, on the automaton unrolled into a layer for each letter.
#include "engine/catalogue.hpp"

namespace maxrpc {
namespace {

// A change spreads from its own layer, and only for as long as layers lose moves.
class Regular final : public Propagator {
 public:
  // The block has triples (source, symbol, target), sorted. The start state is 0.
  explicit Regular(Arguments& in) : Propagator(Cost::quadratic) {
    changed_ = Queue(unsigned(watch_each(in.listed_variables(), Event::domain).size()));
    require(!scope.empty(), "a word needs a letter");
    const auto triples = in.block();
    const Value states = in.number();
    require(states > 0 && states < 1 << 30 && triples.size() % 3 == 0, "a bad automaton");
    const auto state = [&](Value number) {
      require(number >= 0 && number < states, "no such state");
      return int(number);
    };
    std::vector<char> is_final(states);
    for (Value number : in.numbers()) is_final[state(number)] = true;
    std::vector<std::size_t> starts(states + 1);
    for (std::size_t at = 0; at < triples.size(); at += 3) ++starts[state(triples[at]) + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());

    marks_[0].resize(states);
    marks_[1].resize(states);
    std::vector<int> reached{0};
    for (int x : scope) {
      std::vector<Move>& moves = layers_.emplace_back().moves;
      ++epoch_;
      for (int source : std::exchange(reached, {}))
        for (std::size_t t = starts[source]; t < starts[source + 1]; ++t) {
          const int a = in.store.list(x).find(triples[3 * t + 1]),
                    target = state(triples[3 * t + 2]);
          if (a < 0 || !in.store.domains().contains(x, a)) continue;
          if (layers_.size() == scope.size() && !is_final[target]) continue;
          moves.push_back({source, a, target});
          if (std::exchange(marks_[0][target], epoch_) != epoch_) reached.push_back(target);
        }
      layers_.back().live = int(moves.size());
      in.store.spend(moves.size());
    }
  }

  bool advise(Store&, int i, Value, Value) override {
    changed_.push(i);
    return true;
  }

  Status propagate(Store& store) override {
    for (int i = 0; !has_begun_ && i < int(scope.size()); ++i) changed_.push(i);
    sweep_forwards(store);
    if (!has_begun_) {
      store.set(has_begun_, true);
      shrunk_.resize(scope.size());
      std::iota(shrunk_.begin(), shrunk_.end(), 0);
    }
    return status(sweep_backwards(store));
  }

  Strength strength(const Store&) const override { return Strength::domain; }

  // The states after the letters that are fixed at the start, and any fixed letters after those.
  bool summarise(const Store& store, std::vector<Value>& numbers) const override {
    std::size_t i = 0;
    while (store.is_fixed(scope[i])) ++i;
    for (const Move& move : std::span(layers_[i].moves).first(layers_[i].live))
      numbers.push_back(move.source);
    std::ranges::sort(numbers);
    numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
    for (int x : std::span(scope).subspan(i))
      if (store.is_fixed(x)) numbers.push_back(store.min(x));
    return true;
  }

  // Most failures are local. So it looks at ever more letters round the latest change.
  bool explain(ExplanationContext& context) override {
    const int n = int(scope.size());
    auto centre = std::ranges::find(scope, context.supposed());
    if (centre == scope.end())
      centre = std::ranges::max_element(scope, {}, [&](int x) { return context.changed_at(x); });
    for (int radius = 4, i = int(centre - scope.begin());; radius *= 3) {
      const int start = std::max(0, i - radius), stop = std::min(n, i + radius + 1);
      if (!find_ways_out(context, start, stop)) {
        blame(context, start, stop);
        return true;
      }
      if (stop - start == n) return false;
    }
  }

  // A word is a flow of one through the layers.
  void linearise(Linearisation& out) const override {
    std::size_t moves = 0;
    for (const Layer& layer : layers_) moves += layer.live;
    if (!out.can_afford(moves, 4 * moves)) return;
    if (!std::ranges::all_of(scope, [&](int x) { return out.encode(x); })) return;
    std::map<int, Sum> arriving{{0, 1}};
    for (std::size_t i = 0; i < scope.size(); ++i) {
      std::map<int, Sum> balances = std::exchange(arriving, {}), letters;
      for (const auto& [source, a, target, leads_out] :
           std::span(layers_[i].moves).first(layers_[i].live)) {
        const Sum flow = out.auxiliary();
        balances[source].add(-1, flow);
        arriving[target] += flow;
        letters[a] += flow;
      }
      for (const auto& [state, balance] : balances) out.require_equal(balance, 0);
      for (const auto& [a, flow] : letters)
        out.require_equal(flow, out.takes(scope[i], out.store.list(scope[i])[a]));
    }
  }

 private:
  struct Move {
    int source, position, target;
    bool leads_out = false;  // For a reason: the letters after it can be read from its target.
  };
  struct Layer {
    std::vector<Move> moves;  // The live ones first.
    Trailed<int> live;
  };

  // Sets `leads_out` in some layers, and returns whether their letters can be read from any state.
  bool find_ways_out(ExplanationContext& context, int start, int stop) {
    bool has_a_way = false;
    for (int i = stop - 1; i >= start; --i) {
      const std::uint64_t now = epoch_++;
      used_.resize(context.width(scope[i]));
      for (int w = 0; w < int(used_.size()); ++w) used_[w] = context.word(scope[i], w);
      has_a_way = false;
      for (Move& move : layers_[i].moves) {
        move.leads_out = i == stop - 1 || marks_[now % 2][move.target] == now;
        if (!move.leads_out || !has(used_.data(), move.position)) continue;
        marks_[epoch_ % 2][move.source] = epoch_;
        has_a_way = true;
      }
      context.spend(layers_[i].moves.size());
    }
    return has_a_way;
  }

  // A lost value is claimed only if it would lead out, from a state that the others can reach.
  void blame(ExplanationContext& context, int start, int stop) {
    for (int i = start; i < stop; ++i) {
      const std::uint64_t now = epoch_++;
      const int x = scope[i];
      const auto is_reached = [&](const Move& move) {
        return i == start || marks_[now % 2][move.source] == now;
      };
      used_.assign(context.width(x), 0);
      for (const Move& move : layers_[i].moves)
        if (move.leads_out && is_reached(move)) used_[move.position >> 6] |= bit(move.position);
      for (int w = 0; w < int(used_.size()); ++w) {
        context.lacks(x, w, used_[w]);
        used_[w] = context.free_word(x, w) & ~used_[w];
      }
      for (const Move& move : layers_[i].moves)
        if (is_reached(move) && has(used_.data(), move.position))
          marks_[epoch_ % 2][move.target] = epoch_;
      context.spend(2 * layers_[i].moves.size());
    }
  }

  void sweep_forwards(Store& store) {
    starts_.clear();
    shrunk_.clear();
    while (!changed_.empty()) starts_.push_back(changed_.pop());
    std::ranges::sort(starts_);
    for (int i = 0; int start : starts_) {
      if (start < i) continue;
      for (i = start; i < int(scope.size());) {
        const Word* values = store.domains().of(scope[i]);
        const auto is_left = [&](int a) { return has(values, a); };
        const bool has_shrunk =
            sweep(store, layers_[i], &Move::source, &Move::target, i > start, is_left);
        if (has_shrunk) shrunk_.push_back(i);
        ++i;
        if (!has_shrunk) break;
      }
    }
  }

  bool sweep_backwards(Store& store) {
    for (int i = -1; !shrunk_.empty() || i >= 0;) {
      const bool follows = i >= 0;
      if (!follows) i = shrunk_.back();
      bool has_shrunk = !shrunk_.empty() && shrunk_.back() == i;
      if (has_shrunk) shrunk_.pop_back();
      used_.assign(store.domains().width(scope[i]), 0);
      const auto use = [&](int a) { return used_[a >> 6] |= bit(a); };
      has_shrunk |= sweep(store, layers_[i], &Move::target, &Move::source, follows, use);
      for (int w = 0; has_shrunk && w < int(used_.size()); ++w)
        if (!store.remove(scope[i], w, ~used_[w])) return false;
      i = has_shrunk ? i - 1 : -1;
    }
    return true;
  }

  // Keeps the moves that pass the test and, if it `follows` a sweep of the layer before, start from
  // a state that was marked there. It marks where they end, and returns whether any has gone.
  template <class Test>
  bool sweep(Store& store, Layer& layer, int Move::* from, int Move::* to, bool follows,
             Test test) {
    const std::uint64_t now = epoch_++;
    const auto& here = marks_[now % 2];
    auto& there = marks_[epoch_ % 2];
    int live = layer.live;
    store.spend(live);
    for (int m = live - 1; m >= 0; --m) {
      const Move move = layer.moves[m];
      if ((!follows || here[move.*from] == now) && test(move.position))
        there[move.*to] = epoch_;
      else
        std::swap(layer.moves[m], layer.moves[--live]);
    }
    if (live == layer.live) return false;
    store.set(layer.live, live);
    return true;
  }

  Queue changed_;
  Trailed<bool> has_begun_;
  std::vector<int> starts_, shrunk_;  // Where sweeps start: forwards, and then backwards.
  std::vector<Layer> layers_;
  std::vector<std::uint64_t> marks_[2];  // A state is marked if it has the current epoch.
  std::uint64_t epoch_ = 0;
  Bits used_;
};

const Entry<Regular> kRegular("regular", {{"word", Type::variables},
                                          {"transitions", Type::block},
                                          {"states", Type::number},
                                          {"finals", Type::numbers}});

}  // namespace
}  // namespace maxrpc
