#include "harness/runtime/search/guided/fuzz_input.h"

#include <algorithm>
#include <cstring>
#include <fstream>
#include <map>

#include "absl/strings/str_cat.h"
#include "harness/base/counted.h"

namespace qqc::runtime::search::guided {
namespace {

constexpr uint32_t kLongestEncodedSlice = 255;

// Reads zeros past the end.
template <class T>
T TakeFromInput(std::span<const uint8_t>& bytes) {
  T value = 0;
  const size_t size = std::min(sizeof value, bytes.size());
  if (size > 0) std::memcpy(&value, bytes.data(), size);
  bytes = bytes.subspan(size);
  return value;
}

template <class T>
void PutInInput(std::span<uint8_t>& bytes, T value) {
  const size_t size = std::min(sizeof value, bytes.size());
  if (size > 0) std::memcpy(bytes.data(), &value, size);
  bytes = bytes.subspan(size);
}

}  // namespace

std::optional<std::string> CheckFuzzInputVersions(std::span<const std::filesystem::path> paths) {
  namespace fs = std::filesystem;
  std::map<fs::path, int> unknown;
  std::error_code error;  // What cannot be read, libFuzzer does not run.
  const auto check = [&](const fs::path& file) {
    const int version = fs::is_regular_file(file, error) ? std::ifstream(file).get() : EOF;
    if (version != EOF && version != kFuzzInputVersion) unknown[file] = version;
  };
  for (const fs::path& path : paths) {
    check(path);
    for (fs::recursive_directory_iterator entry(path, error), end; entry != end;
         entry.increment(error))
      check(entry->path());
  }
  if (unknown.empty()) return std::nullopt;
  return absl::StrCat(
      unknown.begin()->first.string(), ": the fuzz input has version ", unknown.begin()->second,
      ", and this qqc knows only version ", kFuzzInputVersion,
      ". A newer qqc wrote it, or its first byte was changed. It is run as version 1, so it may "
      "not give the "
      "execution that it was stored for",
      unknown.size() == 1
          ? ""
          : " (and so with " + base::Counted(unknown.size() - 1, "other input") + ")");
}

void DecodeFuzzInput(std::span<const uint8_t> bytes, Plan& plan) {
  plan.scenario.calls.clear();
  plan.choices.clear();
  plan.slices.clear();
  TakeFromInput<uint8_t>(bytes);
  plan.scenario.reuse_memory = (TakeFromInput<uint8_t>(bytes) & 1) != 0;
  const size_t calls = std::min<size_t>(TakeFromInput<uint16_t>(bytes), kMaxCalls);
  const size_t choices = TakeFromInput<uint16_t>(bytes);
  while (plan.scenario.calls.size() < calls && !bytes.empty()) {
    plan.scenario.calls.push_back({TakeFromInput<Lane>(bytes),
                                   TakeFromInput<uint8_t>(bytes),
                                   {TakeFromInput<int32_t>(bytes), TakeFromInput<int32_t>(bytes)}});
  }
  while (plan.choices.size() < choices && !bytes.empty()) {
    plan.choices.push_back({TakeFromInput<uint16_t>(bytes)});
  }
  while (!bytes.empty()) {
    plan.slices.push_back({TakeFromInput<uint8_t>(bytes), TakeFromInput<uint8_t>(bytes)});
  }
}

size_t EncodeFuzzInput(const Plan& plan, std::span<uint8_t> bytes) {
  std::span<uint8_t> rest = bytes;
  PutInInput(rest, kFuzzInputVersion);
  PutInInput<uint8_t>(rest, plan.scenario.reuse_memory ? 1 : 0);
  PutInInput(rest, static_cast<uint16_t>(plan.scenario.calls.size()));
  PutInInput(rest, static_cast<uint16_t>(plan.choices.size()));
  for (const Call& call : plan.scenario.calls) {
    PutInInput(rest, call.lane);
    PutInInput(rest, call.method);
    for (const int32_t argument : call.arguments) PutInInput(rest, argument);
  }
  for (const Choice choice : plan.choices) PutInInput(rest, static_cast<uint16_t>(choice.value));
  for (const Slice& slice : plan.slices) {
    for (uint32_t done = 0; done < slice.steps; done += kLongestEncodedSlice) {
      PutInInput(rest, static_cast<uint8_t>(slice.thread));
      PutInInput(rest, static_cast<uint8_t>(std::min(slice.steps - done, kLongestEncodedSlice)));
    }
  }
  return bytes.size() - rest.size();
}

}  // namespace qqc::runtime::search::guided
