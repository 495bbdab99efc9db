// Fuzzes every reader. Whatever is accepted must be a well-formed history, and must read back the
// same from each format that agrees to write it. A last byte above 127 chooses the options.
#include <cstdint>
#include <cstdlib>
#include <iostream>
#include <sstream>
#include <string_view>

#include "checkers/formats/history_file.h"
#include "checkers/formats/testing/outline.h"
#include "checkers/internal/well_formed.h"

namespace qqc {
namespace {

constexpr unsigned kFormatCount = static_cast<unsigned>(HistoryFormat::kBrackets) + 1;
constexpr unsigned kSpecCount = static_cast<unsigned>(SpecKind::kCustom);

void Expect(bool holds, std::string_view fault, std::string_view detail) {
  if (holds) return;
  std::cerr << fault << ":\n" << detail << "\n";
  std::abort();
}

ReadOptions TakeOptions(std::string_view& text) {
  ReadOptions options;
  if (text.empty() || static_cast<unsigned char>(text.back()) < 0x80) return options;
  const unsigned choice = static_cast<unsigned char>(text.back()) & 0x7FU;
  text.remove_suffix(1);
  options.touching_is_ordered = choice % 2 == 1;
  if (choice & 2U) options.format = static_cast<HistoryFormat>(choice / 8 % kFormatCount);
  if (choice & 4U) options.spec = static_cast<SpecKind>(choice / 8 % kSpecCount);
  return options;
}

void FuzzReaders(std::string_view text) {
  const ReadOptions options = TakeOptions(text);
  const absl::StatusOr<HistoryFile> file = ParseHistoryFile(text, "input", options);
  if (!file.ok()) {
    const std::string message(file.status().message());
    return Expect(support::PrintableLine(message) == message, "an unprintable error", message);
  }
  const std::string outline = testing::Outline(file->history, file->spec.kind);
  const char* const flaw = internal::FindFlaw(file->history, file->spec);
  Expect(flaw == nullptr, flaw == nullptr ? "" : flaw, outline);

  std::ostringstream out;
  const auto format = static_cast<HistoryFormat>(text.size() % kFormatCount);
  if (!WriteHistoryFile(file->history, file->spec.kind, format, out).ok()) return;
  const absl::StatusOr<HistoryFile> again = ParseHistoryFile(out.str(), "output");
  Expect(again.ok(), again.status().ToString(), out.str());
  Expect(testing::Outline(again->history, again->spec.kind) == outline, outline, out.str());
}

}  // namespace
}  // namespace qqc

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  qqc::FuzzReaders({reinterpret_cast<const char*>(data), size});
  return 0;
}
