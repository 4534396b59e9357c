// The task that can start first does so.
#include "search/branching/heuristic.hpp"

namespace maxrpc {
namespace {

class EarliestStart final : public Heuristic {
 public:
  explicit EarliestStart(const BranchingContext& context)
      : store_(context.node.store), times_(context.guidance.times) {}

  bool applies() const override { return !times_.empty(); }

  // Fixing starts one by one makes poor nogoods.
  Selection select() override {
    if (store_.history().is_on()) return {};
    return {.variable = earliest_open(store_, times_), .least_first = true};
  }

 private:
  Store& store_;
  const std::vector<int>& times_;
};

const HeuristicEntry<EarliestStart> kEarliestStart("earliest start");

}  // namespace
}  // namespace maxrpc
