#ifndef QQC_HARNESS_RUNTIME_THREADS_PROGRAM_SECTIONS_H_
#define QQC_HARNESS_RUNTIME_THREADS_PROGRAM_SECTIONS_H_

#include <string_view>

#include "harness/runtime/core/address_space.h"

namespace qqc::internal {

// A writable section of the program under test, or an empty range.
AddressRange FindWritableSection(std::string_view name);

}  // namespace qqc::internal

#endif  // QQC_HARNESS_RUNTIME_THREADS_PROGRAM_SECTIONS_H_
