#include "harness/protocol/counterexample.h"

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "checkers/bracket.h"
#include "harness/base/stable_hash.h"
#include "harness/protocol/counterexample_json.h"

namespace qqc::protocol {
namespace {

constexpr size_t kLargestFileBytes = size_t{64} << 20;
constexpr int kDeepestNesting = 16;

// One member or event to a line, so that the file reads well and diffs well.
std::string LayOut(const OrderedJson& json, int depth) {
  const bool has_lines =
      json.is_object() ? depth < 2 : json.is_array() && depth == 1 && !json.empty();
  if (!has_lines) return CompactJson(json);
  const std::string indent(static_cast<size_t>(2 * depth), ' ');
  std::string text = json.is_object() ? "{" : "[";
  const char* separator = "\n";
  for (const auto& item : json.items()) {
    absl::StrAppend(&text, std::exchange(separator, ",\n"), indent, "  ");
    if (json.is_object()) absl::StrAppend(&text, CompactJson(OrderedJson(item.key())), ": ");
    text += LayOut(item.value(), depth + 1);
  }
  return absl::StrCat(text, "\n", indent, json.is_object() ? "}" : "]");
}

absl::Status ErrorAt(std::string_view text, size_t offset, const std::string& cause) {
  const std::string_view before = text.substr(0, offset);
  return absl::InvalidArgumentError(
      absl::StrCat("line ", 1 + std::ranges::count(before, '\n'), ": ", cause));
}

}  // namespace

std::string EncodeCounterexample(const Counterexample& counterexample) {
  return LayOut(CounterexampleToJson(counterexample), 0) + "\n";
}

absl::StatusOr<Counterexample> DecodeCounterexample(std::string_view text) {
  const auto limit_depth = [](int depth, OrderedJson::parse_event_t, OrderedJson&) {
    if (depth > kDeepestNesting) throw BadField{"", "is nested too deeply for a counterexample"};
    return true;
  };
  try {
    return CounterexampleFromJson(OrderedJson::parse(text, limit_depth));
  } catch (const OrderedJson::parse_error& error) {
    if (error.byte > text.size()) return ErrorAt(text, text.size(), "the file is cut short");
    return ErrorAt(text, error.byte - 1, "the file is damaged: this is not valid JSON");
  } catch (const OrderedJson::exception&) {
    return ErrorAt(text, 0, "the file is damaged: a number is out of range");
  } catch (const BadField& bad) {
    if (bad.name.empty()) return ErrorAt(text, 0, "the file " + bad.problem);
    const std::string quoted = "\"" + bad.name + "\"";
    return ErrorAt(text, text.find(quoted), quoted + " " + bad.problem);
  }
}

absl::StatusOr<Counterexample> ReadCounterexample(const std::filesystem::path& path) {
  const auto failure = [&](const std::string& cause) {
    return absl::InvalidArgumentError(absl::StrCat(path.string(), ": ", cause));
  };
  std::error_code error;
  const uintmax_t size = std::filesystem::file_size(path, error);
  if (error) return failure(error.message());
  if (size > kLargestFileBytes) return failure("a counterexample may have at most 64 MiB");
  std::ifstream file(path, std::ios::binary);
  if (!file) return failure(std::strerror(errno));
  const std::string text(std::istreambuf_iterator<char>(file), {});
  absl::StatusOr<Counterexample> counterexample = DecodeCounterexample(text);
  if (!counterexample.ok()) return failure(std::string(counterexample.status().message()));
  return counterexample;
}

std::string CounterexampleFileName(const Counterexample& counterexample) {
  std::string stem = counterexample.kind;
  if (!counterexample.assuming.empty()) stem += "-assuming-" + counterexample.assuming;
  std::ranges::replace_if(
      stem, [](char c) { return !absl::ascii_isalnum(static_cast<unsigned char>(c)); }, '-');
  const uint64_t hash = base::HashText(counterexample.target + "\n" + counterexample.cause);
  return absl::StrFormat("%s-%06x.json", stem, hash >> 40);
}

std::optional<std::string> BracketHistory(const Counterexample& counterexample) {
  if (!counterexample.spec || counterexample.history.operations.empty()) return std::nullopt;
  return ToBracketNotation(counterexample.history, *counterexample.spec);
}

}  // namespace qqc::protocol
