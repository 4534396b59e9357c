// A word that an automaton accepts, on the automaton unrolled into a layer for each letter.
#include "propagators/catalogue.hpp"

namespace maxrpc {
namespace {

class Regular final : public Propagator {
 public:
  // The block has triples (source, symbol, target), sorted. The start state is 0.
  explicit Regular(Arguments& in) : Propagator(Cost::quadratic) {
    watch(in.listed_variables(), Event::domain);
    const auto triples = in.block();
    const Value states = in.number();
    require(states > 0 && states < 1 << 30 && triples.size() % 3 == 0, "a bad automaton");
    const auto state = [&](Value number) {
      require(number >= 0 && number < states, "no such state");
      return int(number);
    };
    for (Value number : in.numbers()) finals_.push_back(state(number));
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
          moves.push_back({source, a, target});
          if (std::exchange(marks_[0][target], epoch_) != epoch_) reached.push_back(target);
        }
      layers_.back().live = int(moves.size());
      in.store.spend(moves.size());
    }
  }

  Status propagate(Store& store) override {
    const Domains& domains = store.domains();
    ++epoch_;
    marks_[epoch_ % 2][0] = epoch_;
    for (std::size_t i = 0; i < scope.size(); ++i) {
      const Word* values = domains.of(scope[i]);
      sweep(store, layers_[i], &Move::source, &Move::target, [&](int a) { return has(values, a); });
    }
    ++epoch_;
    for (int state : finals_) marks_[epoch_ % 2][state] = epoch_;
    for (std::size_t i = scope.size(); i--;) {
      used_.assign(domains.width(scope[i]), 0);
      sweep(store, layers_[i], &Move::target, &Move::source,
            [&](int a) { return used_[a >> 6] |= bit(a); });
      for (int w = 0; w < int(used_.size()); ++w)
        if (!store.remove(scope[i], w, ~used_[w])) return Status::failed;
    }
    return Status::consistent;
  }

 private:
  struct Move {
    int source, position, target;
  };
  struct Layer {
    std::vector<Move> moves;  // The live ones first.
    Trailed<int> live;
  };

  // Keeps the moves that start from a marked state and pass the test, and marks where they end.
  template <class Test>
  void sweep(Store& store, Layer& layer, int Move::* from, int Move::* to, Test test) {
    const std::uint64_t now = epoch_++;
    const auto& here = marks_[now % 2];
    auto& there = marks_[epoch_ % 2];
    int live = layer.live;
    store.spend(live);
    for (int m = live - 1; m >= 0; --m) {
      const Move move = layer.moves[m];
      if (here[move.*from] == now && test(move.position))
        there[move.*to] = epoch_;
      else
        std::swap(layer.moves[m], layer.moves[--live]);
    }
    if (live != layer.live) store.set(layer.live, live);
  }

  std::vector<int> finals_;
  std::vector<Layer> layers_;
  std::vector<std::uint64_t> marks_[2];  // A state is marked if it has the current epoch.
  std::uint64_t epoch_ = 0;
  Bits used_;
};

const Entry<Regular> kRegular("regular");

}  // namespace
}  // namespace maxrpc
