// The variables that recent conflicts have met, as a heap with the most active on top.
#pragma once

#include "propagators/store.hpp"

namespace maxrpc {

class Activity {
 public:
  explicit Activity(Store& store)
      : store_(store), scores_(store.variables()), places_(store.variables(), kNew) {}

  void note_conflict(std::span<const int> involved) {
    for (int x : involved) {
      scores_[x] += step_;
      if (places_[x] == kNew)
        insert(x);
      else if (places_[x] != kParked)
        rise(places_[x]);
    }
    if ((step_ *= kGrowth) < 1e100) return;
    for (double& score : scores_) score *= 1e-100;
    step_ *= 1e-100;
  }

  // One of the most active for the size of its domain, or -1 if all are fixed.
  int choose() {
    int best = -1;
    double most = -1;
    for (std::size_t place = 0; place < std::min(heap_.size(), kConsidered);) {
      const int x = heap_[place];
      const double size = store_.is_listed(x)
                              ? store_.domains().size(x)
                              : std::min(kMostSize, double(store_.max(x) - store_.min(x)) + 1);
      if (size == 1) {
        park(place);
        continue;
      }
      if (scores_[x] / size > most) {
        most = scores_[x] / size;
        best = x;
      }
      ++place;
    }
    store_.spend(kConsidered);
    return best;
  }

  void note_backtrack() {
    for (; !parked_.empty() && parked_.back().depth > store_.network().depth(); parked_.pop_back())
      insert(parked_.back().variable);
  }

 private:
  struct Parked {
    int variable, depth;
  };
  static constexpr int kNew = -1, kParked = -2;
  static constexpr std::size_t kConsidered = 127;
  static constexpr double kGrowth = 1.05, kMostSize = 64;  // A wider interval counts as no wider.

  void put(std::size_t place, int x) { places_[heap_[place] = x] = int(place); }

  void insert(int x) {
    heap_.push_back(x);
    rise(heap_.size() - 1);
  }

  void rise(std::size_t place) {
    const int x = heap_[place];
    for (; place && scores_[heap_[(place - 1) / 2]] < scores_[x]; place = (place - 1) / 2)
      put(place, heap_[(place - 1) / 2]);
    put(place, x);
  }

  // Takes a fixed variable out until backtracking may have freed it.
  void park(std::size_t place) {
    const int x = heap_[place];
    for (std::size_t child; (child = 2 * place + 1) < heap_.size(); place = child) {
      child += child + 1 < heap_.size() && scores_[heap_[child + 1]] > scores_[heap_[child]];
      put(place, heap_[child]);
    }
    heap_[place] = heap_.back();
    heap_.pop_back();
    if (place < heap_.size()) rise(place);
    places_[x] = kParked;
    parked_.push_back({x, store_.network().depth()});
    store_.spend(16);
  }

  Store& store_;
  std::vector<double> scores_;
  std::vector<int> places_, heap_;
  std::vector<Parked> parked_;
  double step_ = 1;
};

}  // namespace maxrpc
