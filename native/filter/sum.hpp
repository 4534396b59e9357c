// Sums between bounds. Counts, knapsacks, bin loads and products come down to these.
#pragma once

#include "filter/relaxation.hpp"

namespace maxrpc::relaxations {

// A factor times a variable, a function of a few, or a weight for each position of one.
struct Term {
  std::vector<int> scope;
  Value factor;
  const Shape* shape = nullptr;
  std::shared_ptr<const Numbers> weights = {};  // Equal weights are one object.

  bool is_plain() const { return !shape && !weights; }
};

class Sum final : public Relaxation {
 public:
  // No term may reach this, so that the sum of all cannot overflow.
  static constexpr WideValue kHuge = WideValue{1} << 100;

  Sum(std::vector<Term> terms, std::optional<WideValue> low, std::optional<WideValue> high);

  bool narrow(Workspace& work) const override;
  void link(Workspace& work) const override;

 private:
  // What a term can still add to the sum.
  struct Reach {
    WideValue least, most;
    const Numbers* weights;  // For each combination of live values, unless bounds tell all.

    WideValue span() const { return most - least; }
  };
  // How far the sum may rise above its least, and fall below its most.
  struct Slack {
    WideValue rise, fall;

    WideValue lesser() const { return std::min(rise, fall); }
    // Whether some terms with this span in all may lie so far above their least.
    bool allows(WideValue height, WideValue span) const {
      return height <= rise && span - height <= fall;
    }
  };
  // Terms with the same weights on the same values have the same relations.
  struct Group {
    Reach reach;
    std::vector<int> variables;
  };

  std::optional<std::vector<Reach>> reaches(Workspace& work) const;
  Slack slack(std::span<const Reach> reaches) const;
  static Flags allowed(Reach reach, Slack slack);
  static void link(Workspace& work, const Group& one, const Group& other, Slack slack);

  const std::vector<Term> terms_;
  const std::optional<WideValue> low_, high_;
};

}  // namespace maxrpc::relaxations
