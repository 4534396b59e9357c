#include "local/globals/circuit.hpp"

namespace maxrpc::local {
namespace {

class NodesOffTheCircuit final : public Invariant {
 public:
  explicit NodesOffTheCircuit(Value first_node) : first_node_(first_node) {}

  Value value() override {
    const Value size = operands.size();
    const auto after = [&](Value node) { return operands[node] - first_node_; };
    Value moving = 0, longest = 0, step = 0;
    reached_at_.assign(size, 0);
    for (Value start = 0; start < size; ++start) {
      moving += after(start) != start;
      const Value first = step + 1;
      Value node = start;
      for (; node >= 0 && node < size && !reached_at_[node]; node = after(node))
        reached_at_[node] = ++step;
      if (node >= 0 && node < size && reached_at_[node] >= first && after(node) != node)
        longest = std::max(longest, step + 1 - reached_at_[node]);
    }
    work += size / 2;
    return moving ? moving - longest : 1;
  }

 private:
  const Value first_node_;
  std::vector<Value> reached_at_;
};

}  // namespace

std::unique_ptr<Invariant> Circuit::make(std::span<const Range>) const {
  return std::make_unique<NodesOffTheCircuit>(first);
}

}  // namespace maxrpc::local
