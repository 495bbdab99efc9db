#include "harness/runtime/core/symbolizer.h"

#include <spawn.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <filesystem>
#include <fstream>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

namespace qqc::runtime::inline core {
namespace {

// From "path:line:column".
SourceLocation ParseLocation(const std::string& text) {
  const size_t column = text.rfind(':');
  const size_t line = text.rfind(':', column - 1);
  SourceLocation location;
  if (line == std::string::npos || text.starts_with("??") ||
      !absl::SimpleAtoi(text.substr(line + 1, column - line - 1), &location.line)) {
    return {};
  }
  location.file = std::filesystem::path(text.substr(0, line)).lexically_normal();
  return location;
}

bool IsUserFile(const std::string& file) {
  for (const char* part : {"/include/c++/", "-linux-gnu/", "/lib/clang/", "/qqc/internal/",
                           "/qqc/qqc.h", "/boost/atomic/"}) {
    if (file.find(part) != std::string::npos) return false;
  }
  return !file.empty();
}

}  // namespace

std::string SourceLocation::Short() const {
  if (file.empty()) return "an unknown line";
  return absl::StrCat(std::filesystem::path(file).filename().string(), ":", line);
}

bool SourceLocation::Matches(const std::string& pattern) const {
  if (pattern == "*") return true;
  const std::string whole = pattern.starts_with('/') ? pattern : "/" + pattern;
  if (pattern.ends_with('/')) return file.find(whole) != std::string::npos;
  return file.ends_with(whole) || absl::StrCat(file, ":", line).ends_with(whole);
}

// The child ends when its input closes, as it does when this process ends.
void Symbolizer::Start() {
  started_ = true;
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) return;
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
  // In a group of its own, so that Ctrl-C leaves it to explain the last finding.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  const std::string object = absl::StrCat("--obj=/proc/", getpid(), "/exe");
  for (const char* program : {QQC_SYMBOLIZER, "llvm-symbolizer-19", "llvm-symbolizer"}) {
    const std::array<const char*, 5> arguments = {program, object.c_str(), "--functions=none",
                                                  "--no-debuginfod", nullptr};
    pid_t child = 0;
    if (posix_spawnp(&child, program, &actions, &attributes, const_cast<char**>(arguments.data()),
                     environ) == 0) {
      socket_ = ends[0];
      answers_ = fdopen(socket_, "r");
      break;
    }
  }
  posix_spawn_file_actions_destroy(&actions);
  posix_spawnattr_destroy(&attributes);
  close(ends[1]);
}

std::vector<std::string> Symbolizer::Ask(const char* kind, Address address) {
  if (!started_) Start();
  std::vector<std::string> lines;
  const std::string question = absl::StrFormat("%s 0x%x\n", kind, address);
  if (answers_ == nullptr || send(socket_, question.data(), question.size(), MSG_NOSIGNAL) < 0) {
    return lines;
  }
  std::string line;
  for (int c = std::fgetc(answers_); c != EOF; c = std::fgetc(answers_)) {
    if (c != '\n') {
      line += static_cast<char>(c);
    } else if (line.empty()) {
      break;
    } else {
      lines.push_back(std::exchange(line, {}));
    }
  }
  return lines;
}

std::vector<SourceLocation> Symbolizer::Frames(const CallStack& stack) {
  std::vector<SourceLocation> frames;
  for (const uint32_t pc : stack) {
    if (pc == 0) break;
    const auto [entry, is_new] = frames_.try_emplace(pc);
    if (is_new) {
      for (const std::string& line : Ask("CODE", pc - 1))
        entry->second.push_back(ParseLocation(line));
    }
    frames.insert(frames.end(), entry->second.begin(), entry->second.end());
  }
  return frames;
}

SourceLocation Symbolizer::UserLocation(const CallStack& stack) {
  const std::vector<SourceLocation> frames = Frames(stack);
  // The optimizer gives line 0 to code that it has merged from several lines.
  for (const SourceLocation& frame : frames) {
    if (IsUserFile(frame.file) && frame.line != 0) return frame;
  }
  return frames.empty() ? SourceLocation{} : frames.front();
}

bool Symbolizer::IsInside(const CallStack& stack, const std::string& header) {
  for (const SourceLocation& frame : Frames(stack)) {
    if (frame.Matches(header)) return true;
    if (IsUserFile(frame.file)) break;
  }
  return false;
}

std::string Symbolizer::NameGlobal(Address address) {
  const auto [entry, is_new] = globals_.try_emplace(address);
  if (!is_new) return entry->second;
  const std::vector<std::string> lines = Ask("DATA", address);
  Address begin = 0;
  if (lines.size() < 2 || lines[0] == "??" ||
      !absl::SimpleAtoi(lines[1].substr(0, lines[1].find(' ')), &begin)) {
    return "";
  }
  const size_t scope = lines[0].rfind("::");
  entry->second = lines[0].substr(scope == std::string::npos ? 0 : scope + 2);
  if (address != begin) absl::StrAppend(&entry->second, "+", address - begin);
  return entry->second;
}

std::string Symbolizer::TextOf(const SourceLocation& location) {
  constexpr size_t kLongestLine = 240;
  const auto [entry, is_new] = files_.try_emplace(location.file);
  std::vector<std::string>& lines = entry->second;
  if (is_new) {
    std::ifstream file(location.file);
    for (std::string line; std::getline(file, line);) {
      lines.emplace_back(absl::StripAsciiWhitespace(line).substr(0, kLongestLine));
    }
  }
  return location.line - 1 < lines.size() ? lines[location.line - 1] : "";
}

}  // namespace qqc::runtime::inline core
