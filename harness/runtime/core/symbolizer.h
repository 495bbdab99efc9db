// Turns addresses in the code under test into source lines and names, through llvm-symbolizer.
#ifndef QQC_HARNESS_RUNTIME_CORE_SYMBOLIZER_H_
#define QQC_HARNESS_RUNTIME_CORE_SYMBOLIZER_H_

#include <cstdint>
#include <cstdio>
#include <map>
#include <string>
#include <vector>

#include "harness/runtime/core/event.h"

namespace qqc::runtime::inline core {

struct SourceLocation {
  std::string file;  // Empty if unknown.
  uint32_t line = 0;

  // "n_stack.h:31"
  std::string Short() const;
  // As AllowRace takes it: "file.h:12", "file.h", "folder/" or "*".
  bool Matches(const std::string& pattern) const;
};

class Symbolizer {
 public:
  // Innermost first, with inlined calls.
  std::vector<SourceLocation> Frames(const CallStack& stack);
  // The innermost that is not in the standard library or in our own headers.
  SourceLocation UserLocation(const CallStack& stack);
  // Whether the stack enters a header of the standard library and runs no user's code from there.
  bool IsInside(const CallStack& stack, const std::string& header);
  // Such as "counter+8", or empty.
  std::string NameGlobal(Address address);
  std::string TextOf(const SourceLocation& location);

 private:
  // The lines of the answer, or none if there is no symbolizer.
  std::vector<std::string> Ask(const char* kind, Address address);
  void Start();

  bool started_ = false;
  int socket_ = -1;
  std::FILE* answers_ = nullptr;
  std::map<uint32_t, std::vector<SourceLocation>> frames_;
  std::map<Address, std::string> globals_;
  std::map<std::string, std::vector<std::string>> files_;
};

}  // namespace qqc::runtime::inline core

#endif  // QQC_HARNESS_RUNTIME_CORE_SYMBOLIZER_H_
