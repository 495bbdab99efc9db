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
constexpr uint8_t kReusesMemory = 1;
constexpr uint8_t kDirtiesMemory = 2;
// An input of version 1 whose first byte happens to be 2 lacks it.
constexpr uint8_t kHasEnvironment = 128;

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
    if (version != EOF && version != 1 && version != kFuzzInputVersion) unknown[file] = version;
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
      ", and this qqc knows only versions 1 to ", kFuzzInputVersion,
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
  const auto version = TakeFromInput<uint8_t>(bytes);
  const auto flags = TakeFromInput<uint8_t>(bytes);
  Environment& environment = plan.scenario.environment = {(flags & kReusesMemory) != 0};
  const size_t calls = std::min<size_t>(TakeFromInput<uint16_t>(bytes), kMaxCalls);
  const size_t choices = TakeFromInput<uint16_t>(bytes);
  if (version == kFuzzInputVersion && (flags & kHasEnvironment) != 0) {
    environment.dirty_memory = (flags & kDirtiesMemory) != 0;
    environment.loop_turns =
        std::min<uint32_t>(TakeFromInput<uint16_t>(bytes), Environment::kMostLoopTurns);
    for (auto count = TakeFromInput<uint16_t>(bytes); count > 0 && !bytes.empty(); --count)
      AddSources(environment.switch_points, std::array{TakeFromInput<SourceId>(bytes)});
  }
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
  const Environment& environment = plan.scenario.environment;
  PutInInput(rest,
             static_cast<uint8_t>(kHasEnvironment | (environment.reuse_memory ? kReusesMemory : 0) |
                                  (environment.dirty_memory ? kDirtiesMemory : 0)));
  PutInInput(rest, static_cast<uint16_t>(plan.scenario.calls.size()));
  PutInInput(rest, static_cast<uint16_t>(plan.choices.size()));
  PutInInput(rest, static_cast<uint16_t>(environment.loop_turns));
  PutInInput(rest, static_cast<uint16_t>(environment.switch_points.size()));
  for (const SourceId source : environment.switch_points) PutInInput(rest, source);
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
