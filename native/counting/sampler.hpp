// Draws solutions so that each is exactly as likely as any other, as far as the shown variables go.
#pragma once

#include <random>

#include "counting/counter.hpp"

namespace maxrpc {

// Each component of the whole is drawn on its own: by its counts, or by rejection if counting it
// has taken about as long as that will. The choice rests on trials whose solutions are thrown away,
// so it cannot favour any.
class Sampler {
 public:
  // The counter has been restricted, and that has not failed.
  explicit Sampler(Counter& counter);

  // Returns whether it is ready for so many samples. It pauses some time after the clock's work or
  // the nodes have reached these.
  bool prepare(std::uint64_t samples, std::uint64_t work, std::uint64_t nodes);
  bool has_solutions() const { return has_solutions_; }

  void seed(std::uint64_t seed) { random_.seed(seed); }
  // Fills a row, as `Enumeration` has one.
  void draw(std::span<Value> row);

 private:
  struct Axis {
    int variable;
    std::vector<int> positions;  // Of a listed variable.
    Value least;                 // Of an interval.
    Word size;
  };
  struct Part {
    Component component;
    std::vector<Axis> axes;  // What a trial draws.
    bool is_counted = false;
    std::uint64_t turn = 0, trial_work = 0, accepted = 0;
  };

  Axis axis_of(int x) const;
  std::vector<char> determined_variables() const;
  Value pick(const Axis& axis);
  void take_a_turn(Part& part, std::uint64_t nodes);
  bool try_once(const Part& part, std::uint64_t work, Component& rest);
  void draw_by_counts(Component component, std::span<Value> row);
  void draw_free(const std::vector<int>& variables, std::span<Value> row);

  Counter& counter_;
  Residual& residual_;
  Node& node_;
  std::vector<int> free_;
  std::vector<Part> parts_;
  bool has_solutions_ = true;
  std::mt19937_64 random_;
};

}  // namespace maxrpc
