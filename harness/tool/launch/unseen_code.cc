#include "harness/tool/launch/unseen_code.h"

#include <cxxabi.h>

#include <algorithm>
#include <array>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <tuple>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "harness/base/files.h"
#include "harness/protocol/instrumentation.h"
#include "harness/protocol/timeline.h"
#include "harness/tool/launch/cache.h"
#include "harness/tool/launch/disassembly.h"
#include "harness/tool/launch/process.h"

namespace qqc::tool::launch {
namespace {

using Kind = UnseenInstruction::Kind;
using LibraryPaths = std::map<std::string, std::filesystem::path>;  // By the name that is needed.

constexpr const char* kAdvice = ". Compile its sources with the target instead";

bool StartsWithAny(const std::string& name, std::span<const char* const> starts) {
  return std::ranges::any_of(starts, [&](const char* start) { return name.starts_with(start); });
}

// The runtime stands in for the parts of these that synchronize.
bool IsUsualLibrary(const std::string& name) {
  constexpr std::array kUsual = {"libqqc_runtime.", "libstdc++.", "libm.",   "libmvec.",
                                 "libgcc_s.",       "libc.",      "libdl.",  "libpthread.",
                                 "libatomic.",      "librt.",     "ld-linux"};
  return StartsWithAny(name, kUsual);
}

// Of a library's function. The guard of a local static does not count: it runs once.
bool Synchronizes(const std::string& name) {
  constexpr std::array kFamilies = {
      "pthread_mutex_", "pthread_rwlock_", "pthread_spin_", "pthread_cond_", "pthread_barrier_",
      "pthread_once", "pthread_create", "sem_", "mtx_", "cnd_", "call_once", "thrd_create", "futex",
      "__atomic_", "__sync_", "atomic_flag_", "atomic_thread_fence", "__qqc_atomic",
      "__tsan_atomic",
      // Of libstdc++.
      "_ZNSt18condition_variable", "_ZNSt6thread15_M_start_thread", "_ZNSt10_Sp_locker",
      "_ZNSt28__atomic_futex_unsigned_base", "_ZNSt13__future_base"};
  return StartsWithAny(name, kFamilies);
}

std::string Demangled(const std::string& name) {
  const std::unique_ptr<char, decltype(&std::free)> text(
      name.starts_with("_Z") ? abi::__cxa_demangle(name.c_str(), nullptr, nullptr, nullptr)
                             : nullptr,
      std::free);
  constexpr size_t kLongest = 60;
  std::string shown = text != nullptr ? text.get() : name;
  if (shown.size() > kLongest) shown = shown.substr(0, kLongest) + "...";
  return protocol::Printable(shown);
}

// What shows that the function itself synchronizes, if anything does.
std::optional<std::string> SignOfSynchronization(const MachineFunction& function) {
  for (const UnseenInstruction& instruction : function.instructions) {
    if (instruction.kind != Kind::kUnrepeatable) return "`" + instruction.name + "`";
  }
  for (const std::string& import : function.imports) {
    if (Synchronizes(import)) return import.starts_with("__qqc_") ? "an atomic" : Demangled(import);
  }
  for (const char* type : {"St6atomicI", "St13__atomic_base", "St11atomic_flag"}) {
    if (absl::StrContains(function.name, type)) return "std::atomic";
  }
  return std::nullopt;
}

// The same for those that it calls. The linker keeps one copy of an inline function, so prebuilt
// code may take its lock in a function that is instrumented.
std::optional<std::string> SignWithin(const Disassembly& code, size_t root,
                                      std::vector<bool>& visited) {
  for (std::vector<size_t> to_visit = {root}; !to_visit.empty();) {
    const size_t index = to_visit.back();
    to_visit.pop_back();
    if (visited[index]) continue;
    visited[index] = true;
    const MachineFunction& function = code.functions[index];
    if (std::optional<std::string> sign = SignOfSynchronization(function)) return sign;
    to_visit.insert(to_visit.end(), function.callees.begin(), function.callees.end());
  }
  return std::nullopt;
}

// One that names a section of its own stays there, and is known by its hooks.
bool IsInstrumented(const MachineFunction& function) {
  return function.section == protocol::kInstrumentedSection ||
         std::ranges::any_of(function.imports,
                             [](const std::string& name) { return name.starts_with("__qqc_"); });
}

// What the compiler, libgcc and the C library add to a program. It has a reserved name, or one of
// these. A leading dot is a section without symbols.
bool IsStartUpCode(const std::string& name) {
  constexpr std::array kNames = {"deregister_tm_clones", "register_tm_clones",
                                 "frame_dummy",          "atexit",
                                 "at_quick_exit",        "pthread_atfork"};
  return (name.starts_with('_') && !name.starts_with("_Z")) || name.starts_with('.') ||
         name.starts_with("sancov.") || std::ranges::count(kNames, name) > 0;
}

// "f(), g() and 3 more"
std::string FirstFew(const std::vector<std::string>& names) {
  constexpr size_t kShown = 2;
  const std::string text =
      absl::StrJoin(std::span(names).first(std::min(kShown, names.size())), ", ");
  return names.size() > kShown ? absl::StrCat(text, " and ", names.size() - kShown, " more") : text;
}

const char* ConsequenceOf(Kind kind) {
  return kind == Kind::kAtomic  ? "no thread is switched at this atomic instruction"
         : kind == Kind::kFence ? "the race detector does not see this fence"
                                : "an execution that depends on it may not repeat";
}

// One warning for each source line, the atomic instructions first.
absl::Status AddInstructions(const std::filesystem::path& binary,
                             std::vector<UnseenInstruction> instructions, UnseenCode& unseen) {
  constexpr size_t kMostLocated = 2000;
  constexpr size_t kMostWarnings = 8;
  if (instructions.empty()) return absl::OkStatus();
  std::ranges::sort(instructions, {}, [](const UnseenInstruction& instruction) {
    return std::pair(instruction.kind, instruction.address);
  });
  unseen.synchronizes |= instructions.front().kind == Kind::kAtomic;
  instructions.resize(std::min(instructions.size(), kMostLocated));
  std::vector<std::string> arguments = {"--obj=" + binary.string(), "--output-style=GNU",
                                        "--no-inlines"};
  for (const UnseenInstruction& found : instructions)
    arguments.push_back(absl::StrCat("0x", absl::Hex(found.address)));
  const absl::StatusOr<std::string> output = LlvmToolOutput("llvm-symbolizer", arguments);
  if (!output.ok()) return output.status();

  // Two lines for each address: the function, and FILE:LINE.
  std::vector<std::string> lines = absl::StrSplit(*output, '\n', absl::SkipEmpty());
  lines.resize(2 * instructions.size(), "??");
  std::vector<std::string> warnings;
  std::vector<std::string> places;
  for (size_t i = 0; i < instructions.size(); ++i) {
    const std::string line = lines[2 * i + 1].substr(0, lines[2 * i + 1].find(" (discriminator"));
    const bool has_line = !line.starts_with("??") && !line.ends_with(":0");
    const std::filesystem::path path = std::filesystem::path(line).lexically_normal();
    const std::string& name = instructions[i].name;
    std::string warning = protocol::Printable(
        absl::StrCat(has_line ? path.string() : "in " + lines[2 * i], ": `", name,
                     "` is inline assembly or code that is not instrumented: ",
                     ConsequenceOf(instructions[i].kind)));
    if (std::ranges::count(warnings, warning) > 0) continue;
    warnings.push_back(std::move(warning));
    places.push_back(protocol::Printable(absl::StrCat(
        "`", name, has_line ? "` at " + path.filename().string() : "` in " + lines[2 * i])));
  }
  if (warnings.size() > kMostWarnings) {
    const size_t more = warnings.size() - kMostWarnings;
    warnings.resize(kMostWarnings);
    warnings.push_back(absl::StrCat("and ", more, " more places that the scheduler cannot see"));
  }
  unseen.warnings.insert(unseen.warnings.end(), warnings.begin(), warnings.end());
  unseen.not_covered.push_back("Some instructions are not scheduled: " + FirstFew(places) + ".");
  return absl::OkStatus();
}

// Static libraries and object files have become part of the binary.
absl::Status AddOwnCode(const std::filesystem::path& binary, const Disassembly& code,
                        UnseenCode& unseen) {
  std::vector<UnseenInstruction> instructions;
  std::vector<std::string> hidden;
  std::vector<std::string> prebuilt;
  std::string first_sign;
  std::vector<bool> visited(code.functions.size());
  for (size_t index = 0; index < code.functions.size(); ++index) {
    const MachineFunction& function = code.functions[index];
    const bool is_hidden = function.section == protocol::kHiddenSection;
    if (is_hidden || IsInstrumented(function)) {
      if (is_hidden) hidden.push_back(Demangled(function.name));
      instructions.insert(instructions.end(), function.instructions.begin(),
                          function.instructions.end());
      continue;
    }
    const std::optional<std::string> sign =
        first_sign.empty() ? SignWithin(code, index, visited) : std::nullopt;
    if (sign) first_sign = absl::StrCat(Demangled(function.name), " uses ", *sign);
    if (sign || !IsStartUpCode(function.name)) prebuilt.push_back(Demangled(function.name));
  }
  if (!prebuilt.empty()) {
    unseen.synchronizes |= !first_sign.empty();
    unseen.warnings.push_back(absl::StrCat(
        "prebuilt code is linked in: the scheduler does not see the reads and writes of ",
        FirstFew(prebuilt), first_sign.empty() ? "" : ", and " + first_sign, kAdvice));
    unseen.not_covered.push_back("Prebuilt code is not checked: " + FirstFew(prebuilt) + ".");
  }
  if (!hidden.empty()) {
    unseen.not_covered.push_back(
        "Code that disables instrumentation is not checked: " + FirstFew(hidden) + ".");
  }
  return AddInstructions(binary, std::move(instructions), unseen);
}

// Returns the libraries that it needs in turn. In doubt, it synchronizes.
std::vector<std::string> AddLibrary(const std::string& name, const std::filesystem::path& path,
                                    UnseenCode& unseen) {
  constexpr uintmax_t kLargestLibrary = uintmax_t{8} << 20;
  std::error_code ignored;
  absl::StatusOr<Disassembly> code = absl::UnknownError("");
  if (std::filesystem::file_size(path, ignored) <= kLargestLibrary) code = Disassemble(path);
  std::string sign = code.ok() ? "" : "it could not be inspected";
  for (size_t index = 0; sign.empty() && index < code->functions.size(); ++index) {
    if (const auto found = SignOfSynchronization(code->functions[index]))
      sign = "it uses " + *found;
  }
  if (sign.empty()) {
    const auto import = std::ranges::find_if(code->imports, Synchronizes);
    if (import != code->imports.end()) sign = "it uses " + Demangled(*import);
  }
  unseen.synchronizes |= !sign.empty();
  const std::string shown = protocol::Printable(name);
  unseen.warnings.push_back(
      absl::StrCat(shown, " is a prebuilt library: the scheduler does not see its reads and writes",
                   sign.empty() ? "" : ", and " + sign, kAdvice));
  unseen.not_covered.push_back("The prebuilt library " + shown + " is not checked.");
  return code.ok() ? std::move(code->libraries) : std::vector<std::string>();
}

// The loader lists them, and runs nothing.
LibraryPaths FindLibraries(const std::filesystem::path& binary) {
  LibraryPaths paths;
  const auto loaded =
      RunProgram({{std::filesystem::absolute(binary)}, {}, {"LD_TRACE_LOADED_OBJECTS=1"}});
  if (!loaded.ok()) return paths;
  for (const absl::string_view line : absl::StrSplit(loaded->output, '\n')) {
    const std::vector<std::string> parts = absl::StrSplit(
        absl::StripLeadingAsciiWhitespace(line.substr(0, line.rfind(" (0x"))), " => ");
    if (!parts.back().empty()) paths[parts.front()] = std::filesystem::absolute(parts.back());
  }
  return paths;
}

bool IsUsualPath(const std::string& name) {
  return IsUsualLibrary(std::filesystem::path(name).filename());
}

absl::StatusOr<UnseenCode> Inspect(const std::filesystem::path& binary, const LibraryPaths& paths) {
  const absl::StatusOr<Disassembly> code = Disassemble(binary);
  if (!code.ok()) return code.status();
  UnseenCode unseen;
  if (absl::Status status = AddOwnCode(binary, *code, unseen); !status.ok()) return status;
  std::set<std::string> inspected;
  for (std::vector<std::string> needed = code->libraries; !needed.empty();) {
    const std::string name = needed.front();
    needed.erase(needed.begin());
    if (IsUsualPath(name) || !inspected.insert(name).second) continue;
    const auto path = paths.find(name);
    for (std::string& next : AddLibrary(name, path == paths.end() ? "" : path->second, unseen))
      needed.push_back(std::move(next));
  }
  return unseen;
}

// An entry of the cache has a line for each part, which begins with its label.
constexpr const char* kWarningLabel = "warning ";
constexpr const char* kNotCoveredLabel = "not-covered ";
constexpr const char* kSynchronizesLabel = "synchronizes";

std::string EncodeEntry(const UnseenCode& unseen) {
  std::string text = unseen.synchronizes ? kSynchronizesLabel : "";
  for (const std::string& line : unseen.warnings) absl::StrAppend(&text, "\n", kWarningLabel, line);
  for (const std::string& line : unseen.not_covered)
    absl::StrAppend(&text, "\n", kNotCoveredLabel, line);
  return text;
}

UnseenCode DecodeEntry(const std::string& text) {
  UnseenCode unseen;
  for (absl::string_view line : absl::StrSplit(text, '\n')) {
    unseen.synchronizes |= line == kSynchronizesLabel;
    if (absl::ConsumePrefix(&line, kWarningLabel)) {
      unseen.warnings.emplace_back(line);
    } else if (absl::ConsumePrefix(&line, kNotCoveredLabel)) {
      unseen.not_covered.emplace_back(line);
    }
  }
  return unseen;
}

}  // namespace

absl::StatusOr<UnseenCode> InspectBinary(const std::filesystem::path& binary) {
  return Inspect(binary, FindLibraries(binary));
}

absl::StatusOr<UnseenCode> FindUnseenCode(const std::filesystem::path& binary) {
  const absl::StatusOr<std::filesystem::path> cache = CacheFolder();
  if (!cache.ok()) return InspectBinary(binary);
  const LibraryPaths paths = FindLibraries(binary);
  CacheKey key;
  key.AddContents(binary);
  key.AddIdentity("/proc/self/exe");
  for (const auto& [name, path] : paths) {
    if (!IsUsualPath(name)) key.AddContents(path);
  }
  const std::filesystem::path entry = *cache / (key.Hex() + ".unseen");
  if (const absl::StatusOr<std::string> stored = base::ReadFile(entry); stored.ok())
    return DecodeEntry(*stored);
  absl::StatusOr<UnseenCode> unseen = Inspect(binary, paths);
  if (unseen.ok()) {
    base::ReplaceFile(entry, EncodeEntry(*unseen)).IgnoreError();
    TrimCache(*cache, kCacheBytes);
  }
  return unseen;
}

}  // namespace qqc::tool::launch
