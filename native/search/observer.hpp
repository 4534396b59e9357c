// What search lets an audit see. A build without one has no observer.
#pragma once

#include "search/learning/nogoods.hpp"

namespace maxrpc {

class Observer {
 public:
  virtual ~Observer() = default;

  // All propagators have run, and none has failed.
  virtual void note_fixpoint() = 0;
  virtual void note_analysis_began() = 0;
  // `context` has the claims that a cause has made.
  virtual void note_reason(ExplanationContext& context, int cause, const Nogoods& nogoods) = 0;
  // Conflict analysis has ended with this, by way of the reasons since it began.
  virtual void note_nogood(const Nogood& nogood) = 0;
};

}  // namespace maxrpc
