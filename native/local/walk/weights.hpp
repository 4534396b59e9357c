// What each violation is charged. It rises while that lasts, and all fall while there is none.
#pragma once

#include <cmath>
#include <map>

#include "local/state/state.hpp"

namespace maxrpc::local {

class Weights {
 public:
  Weights(const State& state, int violations) : cells_(state.evaluation), all_(violations) {
    std::map<std::tuple<int, int, std::size_t>, int> sorts;
    for (int v = 0; v < violations; ++v) {
      const int cell = cells_.cell_of_violation(v);
      const auto& inputs = cells_.shape(cell).inputs;
      const int below = inputs.empty() ? -1 : int(cells_[inputs[0].cell].kind);
      const std::size_t size = std::bit_width(inputs.size());
      all_[v].sort =
          sorts.try_emplace({int(cells_[cell].kind), below, size}, sorts.size()).first->second;
    }
    samples_.resize(sorts.size());
    for (const Pool& pool : state.model.pools)
      all_[cells_[cells_.cell_of(pool.term)].violation].is_kept = true;
  }

  // Violations come in any unit, so each is measured by what a move usually changes it by.
  void sample_a_move() {
    for (int v : cells_.touched())
      if (const Value change = std::abs(cells_.violation(v) - cells_.committed(v))) {
        samples_[all_[v].sort].note(change);
        all_[v].sample.note(change);
      }
  }
  void settle_the_units() {
    for (Entry& own : all_) {
      const Sample& alike = samples_[own.sort];
      const double usual = alike.count ? alike.logarithms / alike.count : 0;
      own.unit = std::exp((own.sample.logarithms + usual) / (own.sample.count + 1));
    }
  }

  void reset(double weight) {
    scale_ = 1;
    first_ = weight;
    for (Entry& own : all_) own.weight = own.is_kept ? kKept : weight;
  }

  // Of the move on trial.
  double change() const {
    double sum = 0;
    for (int v : cells_.touched()) {
      const Entry& own = all_[v];
      const Value now = cells_.violation(v), before = cells_.committed(v);
      sum += own.weight * (double(now - before) / own.unit + kChargeForAny * (!before - !now));
    }
    return sum * scale_;
  }

  void raise_the_violated(double factor, double step) {
    for (int v : cells_.violated())
      if (Entry& own = all_[v]; !own.is_kept)
        own.weight = std::min(own.weight * factor + step / scale_, kMost * first_ / scale_);
  }

  void raise_all(double factor) { scale_ = std::min(scale_ * factor, kMost); }

  // The weights are scaled as one, and held to the least only now and then. Returns the work.
  std::size_t lower_all(double factor, double least) {
    if ((scale_ *= factor) > 0.8) return 0;
    for (Entry& own : all_)
      if (!own.is_kept) own.weight = std::max(least, own.weight * scale_);
    scale_ = 1;
    return all_.size() / 4;
  }

 private:
  // A pool's is so heavy that no move raises its violation. The others stay under so many times the
  // first.
  static constexpr double kKept = 1e60, kMost = 1e9;
  static constexpr double kChargeForAny = 0.3;  // In units, on top of the violation itself.

  struct Sample {
    double logarithms = 0, count = 0;

    void note(Value change) { logarithms += std::log(double(change)), ++count; }
  };
  struct Entry {
    double weight = 1, unit = 1;
    Sample sample;
    int sort = 0;  // Those of one sort have terms of the same form.
    bool is_kept = false;
  };

  const Evaluation& cells_;
  std::vector<Entry> all_;
  std::vector<Sample> samples_;  // By sort.
  double scale_ = 1, first_ = 1;
};

}  // namespace maxrpc::local
