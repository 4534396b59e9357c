// Constraints that search enforces beside the binary network.
#pragma once

#include "binary/network.hpp"

namespace maxrpc {

enum class Status { failed, consistent, entailed };

class SideConstraint {
 public:
  enum class Wake { on_change, on_assignment };

  SideConstraint(std::vector<int> variables, Wake when, bool is_costly = false)
      : scope(std::move(variables)), wake(when), costly(is_costly) {}
  virtual ~SideConstraint() = default;

  // Runs with the network arc consistent, and runs again if its own removals wake it.
  virtual Status propagate(BinaryNetwork& network) = 0;

  const std::vector<int> scope;
  const Wake wake;
  const bool costly;  // It waits until all the others are done.
};

// low <= the sum of one weight for each variable's value <= high, by reasoning on bounds.
class Sum final : public SideConstraint {
 public:
  Sum(std::vector<int> variables, std::vector<std::vector<std::int64_t>> weights, std::int64_t low,
      std::int64_t high);
  Status propagate(BinaryNetwork& network) override;

 private:
  std::vector<std::vector<std::int64_t>> weights_;
  std::vector<std::int64_t> least_, most_;
  std::int64_t low_, high_;
};

// One bit for each tuple, the last variable running fastest. Forward checked.
class Table final : public SideConstraint {
 public:
  Table(std::vector<int> variables, const Graph& graph, std::vector<unsigned char> allowed);
  Status propagate(BinaryNetwork& network) override;

 private:
  std::vector<std::size_t> strides_;
  std::vector<unsigned char> allowed_;
};

// A function that narrows the domains of its scope. It is called once at most one variable is
// unassigned, or after every assignment if it is `eager`.
class Callback final : public SideConstraint {
 public:
  using Function = std::function<void(std::vector<Bits>& domains)>;

  Callback(std::vector<int> variables, Function function, bool eager);
  Status propagate(BinaryNetwork& network) override;

 private:
  Function function_;
  bool eager_;
  std::vector<Bits> domains_;
};

}  // namespace maxrpc
