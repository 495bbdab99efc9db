// Reads a history from a test's literal text.
#ifndef QQC_CHECKERS_FORMATS_TESTING_READING_H_
#define QQC_CHECKERS_FORMATS_TESTING_READING_H_

#include <catch2/catch.hpp>
#include <string>
#include <string_view>

#include "checkers/formats/history_file.h"
#include "checkers/formats/testing/outline.h"

namespace qqc::testing {

inline HistoryFile MustRead(std::string_view text, const ReadOptions& options = {}) {
  absl::StatusOr<HistoryFile> file = ParseHistoryFile(text, "file", options);
  INFO(text.substr(0, 2000));
  INFO(file.status().ToString());
  REQUIRE(file.ok());
  return *std::move(file);
}

inline std::string ReadOutline(std::string_view text, const ReadOptions& options = {}) {
  const HistoryFile file = MustRead(text, options);
  return Outline(file.history, file.spec.kind);
}

// One line of JSON Lines.
inline std::string Event(int process, std::string_view type, std::string_view f,
                         std::string_view value) {
  return support::Concat(R"({"process": )", process, R"(, "type": ")", type, R"(", "f": ")", f,
                         R"(", "value": )", value, "}\n");
}

// A call and its return.
inline std::string Events(int process, std::string_view f, std::string_view argument,
                          std::string_view result) {
  return Event(process, "invoke", f, argument) + Event(process, "ok", f, result);
}

}  // namespace qqc::testing

#endif  // QQC_CHECKERS_FORMATS_TESTING_READING_H_
