// `Counter`, `Sampler` and the columns of a table, as Python sees them.
#pragma once

#include <nanobind/ndarray.h>
#include <nanobind/stl/string.h>

#include "bindings/guards.hpp"
#include "bindings/subproblem.hpp"
#include "counting/columns.hpp"
#include "counting/sampler.hpp"

namespace maxrpc {

// See _native.pyi.
class PythonCounter {
 public:
  using Cells = nb::ndarray<Value, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

  // The node has all its propagators, and has not been pushed.
  PythonCounter(Node& node, int declared, bool is_refuted)
      : node_(node), declared_(declared), is_refuted_(is_refuted) {
    node.on_conflict = [](std::size_t) {};
    node.statistics.turn_to("components");
    const WithoutGil no_gil;
    node.push();
    node.store.wake_all();
    is_refuted_ = is_refuted_ || !node.propagate(true);
    if (!is_refuted_) order_ = elimination_order(node, declared);
  }

  std::string pose(const nb::dict& within, const std::vector<int>& shown, double seconds) {
    for (int x : shown) require(x >= 0 && x < declared_, "no such variable");
    std::vector<Restriction> restrictions = to_restrictions(node_.store, within);
    return within_limits(seconds, [&] {
      sampler_.reset();
      has_begun_ = holds_ = false;
      if (is_refuted_) return true;
      node_.pop_to(node_.root_level());
      if (!counter_ || shown != shown_) counter_.emplace(node_, order_, declared_, shown_ = shown);
      holds_ = counter_->restrict_to(std::move(restrictions));
      return true;
    });
  }

  std::string count(std::uint64_t work, std::uint64_t nodes, double seconds) {
    require(!sampler_, "it is sampling");
    return within_limits(seconds, [&] {
      if (holds_ && !std::exchange(has_begun_, true)) counter_->start(counter_->whole());
      return !holds_ || counter_->run(node_.clock.work() + work, node_.statistics.nodes + nodes);
    });
  }

  std::string prepare(std::uint64_t samples, std::uint64_t work, std::uint64_t nodes,
                      double seconds) {
    require(!has_begun_ || counter_->run(0), "it is counting");
    return within_limits(seconds, [&] {
      if (!holds_) return true;
      if (!sampler_) sampler_.emplace(*counter_);
      return sampler_->prepare(samples, node_.clock.work() + work, node_.statistics.nodes + nodes);
    });
  }

  nb::tuple draw(std::size_t samples, std::uint64_t seed, double seconds) {
    std::vector<Value> rows;
    const std::string outcome = within_limits(seconds, [&] {
      if (!sampler_ || !sampler_->has_solutions()) return true;
      rows.resize(samples * declared_);
      sampler_->seed(seed);
      for (std::size_t row = 0; row < samples; ++row)
        sampler_->draw(std::span(rows).subspan(row * declared_, declared_));
      return true;
    });
    return nb::make_tuple(outcome, to_bytes<Value>(rows));
  }

  std::string write_columns(const std::vector<Cells>& cells, const std::vector<nb::bytes>& entries,
                            double seconds) {
    require(holds_ && cells.size() == shown_.size() && entries.size() == cells.size(),
            "each shown variable needs a column");
    std::vector<TableColumn> columns(declared_);
    for (std::size_t c = 0; c < cells.size(); ++c) {
      const int x = shown_[c];
      columns[x] = {{cells[c].data(), cells[c].size()}, values_of(entries[c])};
      require(columns[x].entries.empty() ||
                  (node_.store.is_listed(x) &&
                   int(columns[x].entries.size()) == node_.store.list(x).size()),
              "each position needs an entry");
    }
    return within_limits(seconds, [&] {
      maxrpc::write_columns(*counter_, columns);
      return true;
    });
  }

  nb::object lower_bound() const {
    const Tally sure = has_begun_ ? counter_->lower_bound() : Tally();
    return to_integer(sure.digits());
  }
  double log_progress() const { return has_begun_ ? counter_->log_progress() : 0; }
  std::pair<double, double> estimates() const { return {order_.log_nodes, order_.log_assignments}; }
  std::uint64_t work() const { return node_.clock.work(); }
  bool is_broken() const { return is_broken_; }

 private:
  template <class Step>
  std::string within_limits(double seconds, Step step) {
    const InUse guard(busy_);
    require(!std::exchange(is_broken_, true), "the count was interrupted, and cannot go on");
    node_.clock.allow(seconds);
    try {
      const WithoutGil no_gil;
      const bool has_ended = step();
      is_broken_ = false;
      return has_ended ? "exhausted" : "paused";
    } catch (const OutOfTime&) {
      return "out of time";
    } catch (const std::bad_alloc&) {
      return "out of memory";
    }
  }

  Node& node_;
  const int declared_;
  bool is_refuted_;
  EliminationOrder order_;
  std::vector<int> shown_;
  std::optional<Counter> counter_;
  std::optional<Sampler> sampler_;
  bool holds_ = false, has_begun_ = false, is_broken_ = false, busy_ = false;
};

inline void define_counter(nb::module_& module) {
  nb::class_<PythonCounter>(module, "Counter")
      .def("pose", &PythonCounter::pose)
      .def("count", &PythonCounter::count)
      .def("prepare", &PythonCounter::prepare)
      .def("draw", &PythonCounter::draw)
      .def("write_columns", &PythonCounter::write_columns, nb::arg().noconvert(), nb::arg(),
           nb::arg())
      .def("lower_bound", &PythonCounter::lower_bound)
      .def("log_progress", &PythonCounter::log_progress)
      .def("estimates", &PythonCounter::estimates)
      .def("work", &PythonCounter::work)
      .def("is_broken", &PythonCounter::is_broken);
}

}  // namespace maxrpc
