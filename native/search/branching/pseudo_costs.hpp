// Branching on the LP's solution: the fractional column that should raise the cost most both ways.
#pragma once

#include <unordered_map>

#include "lp/program.hpp"
#include "search/choice.hpp"

namespace maxrpc {

class PseudoCosts {
 public:
  explicit PseudoCosts(Store& store) : store_(store) {}

  // There is none if the solution is integral.
  std::optional<Choice> select(const LinearProgram& lp, std::size_t depth) {
    std::optional<Split> best;
    double best_score = -1;
    for (std::size_t j = 0; j < lp.point().size(); ++j) {
      const double value = lp.point()[j], fraction = value - std::floor(value);
      const Column& column = lp.columns()[j];
      if (fraction < kTolerance || fraction > 1 - kTolerance || !can_split(column, value)) continue;
      Record& record = records_[std::uint64_t(column.variable) << 32 | (column.position + 1)];
      const double down = gain(record, false) * fraction, up = gain(record, true) * (1 - fraction);
      const double score = std::max(down, kTolerance) * std::max(up, kTolerance);
      if (score <= best_score) continue;
      best_score = score;
      best = {&record, &column, value, lp.cost(), column.position >= 0 || up <= down};
    }
    store_.spend(2 * lp.point().size());
    splits_.resize(depth + 1);
    pending_ = splits_[depth] = best;
    if (!best) return {};
    return choice_for(*best->column, Value(std::floor(best->value)), best->is_up);
  }

  // The decision at this depth is another's.
  void note_other_decision(std::size_t depth) { splits_.resize(std::min(splits_.size(), depth)); }
  // The decision at this depth has been refuted, and its opposite comes next.
  void note_opposite(std::size_t depth) {
    pending_ = depth < splits_.size() ? std::exchange(splits_[depth], {}) : std::nullopt;
    if (pending_) pending_->is_up ^= true;
  }
  void note_restart() {
    pending_.reset();
    splits_.clear();
  }

  // What the LP costs after the latest branch. A failure costs what no solution may.
  void note_cost(double cost) {
    if (!pending_) return;
    const auto [record, column, value, before, is_up] = *std::exchange(pending_, {});
    const double moved = is_up ? std::ceil(value) - value : value - std::floor(value);
    for (Record* own : {record, &all_}) {
      own->gains[is_up] += std::max(0.0, cost - before) / std::max(moved, 0.05);
      own->counts[is_up] += 1;
    }
  }

 private:
  static constexpr double kTolerance = 1e-5;
  struct Record {  // Of branching down and up: the rise of the cost for each unit moved.
    double gains[2] = {}, counts[2] = {};
  };
  struct Split {
    Record* record;
    const Column* column;
    double value, cost;
    bool is_up;
  };

  bool can_split(const Column& column, double value) const {
    const int x = column.variable;
    if (x < 0 || store_.is_fixed(x)) return false;
    if (column.position >= 0) return store_.domains().contains(x, column.position);
    const Value below = Value(std::floor(value));
    return store_.min(x) <= below && below < store_.max(x);
  }

  // The column is at most the value, or above it. One that stands for a position goes up first.
  Choice choice_for(const Column& column, Value value, bool is_up) const {
    const int x = column.variable;
    if (column.position >= 0) return {column.position, x, true};
    if (!store_.is_listed(x)) return {value, x, !is_up};
    const Domains& domains = store_.domains();
    if (domains.size(x) > 2) return {value, x, !is_up, true};
    return {is_up ? last(domains.of(x), domains.width(x)) : domains.value(x), x, true};
  }

  double gain(const Record& record, bool is_up) const {
    const double usual = (all_.gains[is_up] + 1) / (all_.counts[is_up] + 1);
    return record.counts[is_up] ? record.gains[is_up] / record.counts[is_up] : usual;
  }

  Store& store_;
  std::unordered_map<std::uint64_t, Record> records_;  // They outlast the LP that has the column.
  Record all_;
  std::vector<std::optional<Split>> splits_;  // By depth.
  std::optional<Split> pending_;
};

}  // namespace maxrpc
