// Reads the arguments of propagators from a flat list of numbers, and checks them.
//
// maxrpc_plugin/_compile/signatures.py writes it. A list is its length and then its items.
#pragma once

#include <any>
#include <map>

#include "engine/store.hpp"

namespace maxrpc {

// A literal is a variable and a value. A block is the index of long data that may be shared.
enum class Type { number, numbers, variable, variables, literal, block };

struct Parameter {
  const char* name;
  Type type;
};
using Signature = std::vector<Parameter>;

class Arguments {
 public:
  // Reads the index of a kind, and makes a propagator of that.
  using Maker = std::function<std::unique_ptr<Propagator>(Arguments&)>;

  Arguments(Store& own_store, std::span<const Value> code,
            std::vector<std::span<const Value>> blocks, Maker make = {})
      : store(own_store), make_(std::move(make)), code_(code), blocks_(std::move(blocks)) {}

  bool at_end() const { return code_.empty(); }
  // The index that comes before each propagator's arguments.
  std::size_t kind() { return std::size_t(next()); }
  void expect(const Signature& signature) { expected_ = signature; }
  bool is_signature_read() const { return expected_.empty(); }

  Value number() {
    read(Type::number);
    return next();
  }
  bool flag() { return number() != 0; }

  int variable() {
    read(Type::variable);
    return to_variable(next());
  }
  int listed_variable() { return to_listed(variable()); }

  Literal literal() {
    read(Type::literal);
    const int x = to_variable(next());
    require(store.max(x) <= store.min(x) + 1, "a literal needs a variable of two values");
    return {x, next()};
  }

  std::vector<Value> numbers() {
    read(Type::numbers);
    const auto items = take(next());
    for (Value item : items) checked(item);
    return {items.begin(), items.end()};
  }

  std::vector<int> variables() {
    read(Type::variables);
    std::vector<int> result;
    for (Value name : take(next())) result.push_back(to_variable(name));
    return result;
  }

  std::vector<int> variables(std::size_t count) {
    std::vector<int> result = variables();
    require(result.size() == count, "lists of variables differ in length");
    return result;
  }

  std::vector<int> listed_variables() {
    std::vector<int> result = variables();
    for (int x : result) to_listed(x);
    return result;
  }

  // It is valid only while the propagator is being made.
  std::span<const Value> block() {
    read(Type::block);
    return to_block(next());
  }

  // Their indices are numbers.
  std::vector<std::span<const Value>> blocks() {
    std::vector<std::span<const Value>> result;
    for (Value index : numbers()) result.push_back(to_block(index));
    return result;
  }

  // One that is nested in the propagator being made. It comes after all of the signature.
  std::unique_ptr<Propagator> propagator() { return make_(*this); }

  // What `make` returns, made once for all propagators with the same key.
  template <class Make>
  auto shared(std::vector<const void*> key, Make make) {
    std::any& slot = shared_[std::move(key)];
    if (!slot.has_value()) slot = make();
    return std::any_cast<decltype(make())>(slot);
  }

  // Intervals that the graph has no place for are named from -1 down, and come after the others.
  int to_variable(Value name) {
    const Value x = name < 0 ? store.domains().variables() + ~name : name;
    require(x >= 0 && x < store.variables(), "no such variable");
    store.keep_bounds(int(x));
    return int(x);
  }

  Store& store;

 private:
  void read(Type type) {
    require(!expected_.empty() && expected_[0].type == type, "a propagator breaks its signature");
    expected_ = expected_.subspan(1);
  }

  Value next() { return checked(take(1)[0]); }

  static Value checked(Value value) {
    require(value > -kInfinity && value < kInfinity, "a number is too large");
    return value;
  }

  std::span<const Value> to_block(Value index) const {
    require(index >= 0 && std::size_t(index) < blocks_.size(), "no such block");
    return blocks_[index];
  }

  int to_listed(int x) const {
    require(store.is_listed(x), "a variable must be listed");
    return x;
  }

  std::span<const Value> take(Value count) {
    require(count >= 0 && std::size_t(count) <= code_.size(), "the code ends too soon");
    return std::exchange(code_, code_.subspan(count)).first(count);
  }

  Maker make_;
  std::span<const Parameter> expected_;
  std::span<const Value> code_;
  std::vector<std::span<const Value>> blocks_;
  std::map<std::vector<const void*>, std::any> shared_;
};

}  // namespace maxrpc
