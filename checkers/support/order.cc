#include "checkers/support/order.h"

#include "checkers/internal/sequential_object.h"

namespace qqc::support {

size_t CountLegalStart(const History& history, const Spec& spec,
                       std::span<const OperationId> order) {
  internal::SequentialObject object(history, spec);
  size_t count = 0;
  for (; count < order.size() && order[count] < history.operations.size(); ++count) {
    const Operation& operation = history.operations[order[count]];
    if (operation.pending() ? !object.Run(operation) : !object.Accept(operation)) break;
  }
  return count;
}

}  // namespace qqc::support
