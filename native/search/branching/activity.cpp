// VSIDS: the variables that recent conflicts have met, auxiliary ones too, in a heap.
#include "search/branching/heuristic.hpp"

namespace maxrpc {
namespace {

class Activity final : public Heuristic {
 public:
  explicit Activity(const BranchingContext& context)
      : store_(context.node.store), parameters_(context.node.parameters.branching) {}

  void note_analysis(std::span<const int> involved) override {
    scores_.resize(store_.variables());
    places_.resize(store_.variables(), kNew);
    unpark();
    for (int x : involved) {
      scores_[x] += step_;
      if (places_[x] == kNew)
        insert(x);
      else if (places_[x] != kParked)
        rise(places_[x]);
    }
    step_ *= parameters_.activity_growth;
    if (step_ < 1e100) return;
    for (double& score : scores_) score *= 1e-100;
    step_ *= 1e-100;
  }

  // One of the most active for the size of its domain.
  Selection select() override {
    unpark();
    int best = -1;
    double most = -1;
    for (std::size_t place = 0; place < std::min(heap_.size(), parameters_.most_active);) {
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
    store_.spend(parameters_.most_active);
    return {best};
  }

 private:
  static constexpr int kNew = -1, kParked = -2;
  static constexpr double kMostSize = 64;  // A wider interval counts as no wider.

  // Backtracking may have freed those that were parked below this node.
  void unpark() {
    for (; parked_.size() > parked_count_; parked_.pop_back()) insert(parked_.back());
  }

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
    parked_.push_back(x);
    store_.set(parked_count_, parked_.size());
    store_.spend(16);
  }

  Store& store_;
  const Parameters::Branching& parameters_;
  std::vector<double> scores_;
  std::vector<int> places_, heap_;
  std::vector<int> parked_;
  Trailed<std::size_t> parked_count_;
  double step_ = 1;
};

const HeuristicEntry<Activity> kActivity("activity");

}  // namespace
}  // namespace maxrpc
