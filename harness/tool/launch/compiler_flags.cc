#include "harness/tool/launch/compiler_flags.h"

#include <algorithm>
#include <array>
#include <initializer_list>
#include <string_view>

#include "harness/protocol/timeline.h"

namespace qqc::tool::launch {
namespace {

// An option whose value is joined to it or is the next word.
struct ValueOption {
  std::string_view name;
  bool is_path = false;
  bool for_linker = false;
  bool harmless = true;
};

constexpr std::array<ValueOption, 15> kValueOptions = {{
    {.name = "-D"},
    {.name = "-U"},
    {.name = "-I", .is_path = true},
    {.name = "-isystem", .is_path = true},
    {.name = "-iquote", .is_path = true},
    {.name = "-idirafter", .is_path = true},
    {.name = "-include-pch", .is_path = true, .harmless = false},
    {.name = "-include", .is_path = true},
    {.name = "-imacros", .is_path = true},
    {.name = "-L", .is_path = true, .for_linker = true},
    {.name = "-l", .for_linker = true},
    {.name = "-Wl,-rpath,", .is_path = true, .for_linker = true},
    {.name = "-Xlinker", .for_linker = true, .harmless = false},
    {.name = "-Xclang", .harmless = false},
    {.name = "-mllvm", .harmless = false},
}};

// One option with its value, or one input file.
struct CompilerFlag {
  const ValueOption* option = nullptr;
  std::string value;  // Without an option, the whole word.
  bool separate = false;

  bool is_input() const { return option == nullptr && !value.starts_with('-'); }

  void AppendTo(std::vector<std::string>& words) const {
    const std::string name(option != nullptr ? option->name : "");
    if (separate) words.push_back(name);
    words.push_back(separate ? value : name + value);
  }
};

std::vector<CompilerFlag> ParseCompilerFlags(const std::vector<std::string>& words) {
  std::vector<CompilerFlag> flags;
  for (size_t i = 0; i < words.size(); ++i) {
    const std::string& word = words[i];
    const auto* option = std::find_if(kValueOptions.begin(), kValueOptions.end(),
                                      [&](const auto& o) { return word.starts_with(o.name); });
    if (option == kValueOptions.end()) {
      flags.push_back({.value = word});
    } else if (word == option->name && !word.ends_with(',') && i + 1 < words.size()) {
      flags.push_back({option, words[++i], true});
    } else {
      flags.push_back({option, word.substr(option->name.size())});
    }
  }
  return flags;
}

bool StartsWithAny(std::string_view word, std::initializer_list<std::string_view> starts) {
  return std::any_of(starts.begin(), starts.end(),
                     [word](std::string_view start) { return word.starts_with(start); });
}

bool IsOneOf(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

bool IsCompiledInput(const std::filesystem::path& file) {
  return IsCxxSource(file) || file.extension() == ".c";
}

bool IsHarmlessFeature(std::string_view feature) {
  if (feature.starts_with("no-")) feature.remove_prefix(3);
  return StartsWithAny(feature, {"exceptions",
                                 "rtti",
                                 "strict-",
                                 "wrapv",
                                 "trapv",
                                 "permissive",
                                 "visibility",
                                 "inline",
                                 "builtin",
                                 "signed-char",
                                 "unsigned-char",
                                 "char8_t",
                                 "coroutines",
                                 "sized-dealloc",
                                 "aligned-",
                                 "template-",
                                 "constexpr-",
                                 "bracket-depth",
                                 "error-limit",
                                 "macro-backtrace-limit",
                                 "ms-extension",
                                 "fast-math",
                                 "omit-frame",
                                 "unroll-loops",
                                 "access-control",
                                 "stack-protector",
                                 "threadsafe-statics",
                                 "diagnostics-color",
                                 "color-diagnostics",
                                 "function-sections",
                                 "data-sections",
                                 "delete-null-pointer",
                                 "experimental-library",
                                 "pic",
                                 "PIC",
                                 "pie",
                                 "PIE"});
}

bool IsHarmless(const CompilerFlag& flag) {
  const std::string_view word = flag.value;
  // A word that starts with @ is a file of more flags, and a comma passes more to another tool.
  if (word.empty() || word.starts_with('@') || word.find('\0') != word.npos) return false;
  const bool has_comma = word.find(',') != word.npos;
  if (flag.option != nullptr) {
    return flag.option->harmless && !word.starts_with('-') &&
           !(flag.option->for_linker && has_comma);
  }
  if (flag.is_input()) {
    const std::filesystem::path file = word;
    return IsCompiledInput(file) || IsOneOf(file.extension().native(), {".o", ".a", ".so"});
  }
  if (has_comma || word.find('/') != word.npos) return false;
  if (word.starts_with("-f")) return IsHarmlessFeature(word.substr(2));
  if (word.starts_with("-m")) return !StartsWithAny(word, {"-module", "-mthread", "-meabi"});
  return StartsWithAny(word, {"-W", "-O", "-std=", "-pedantic"}) ||
         IsOneOf(word, {"-w", "-pthread", "-g", "-g0", "-g1", "-g2", "-g3", "-ggdb"});
}

}  // namespace

bool IsCxxSource(const std::filesystem::path& file) {
  return IsOneOf(file.extension().native(), {".cc", ".cpp", ".cxx", ".c++", ".C"});
}

absl::StatusOr<SortedFlags> SortFlags(const std::vector<std::string>& flags) {
  SortedFlags sorted;
  std::vector<std::string> library_folders;
  std::vector<std::string> libraries;
  for (const CompilerFlag& flag : ParseCompilerFlags(flags)) {
    const std::string& word = flag.value;
    if (flag.option != nullptr) {
      if (word.empty()) {
        return absl::InvalidArgumentError("the compiler flag " + std::string(flag.option->name) +
                                          " needs a value");
      }
      flag.AppendTo(flag.option->for_linker ? sorted.link : sorted.compile);
      if (flag.option->name == "-L") library_folders.push_back(word);
      if (flag.option->name == "-l") libraries.push_back(word);
    } else if (StartsWithAny(word, {"-fsanitize", "-fno-sanitize", "-flto", "-stdlib=libc++",
                                    "-static", "-o", "-M", "@"}) ||
               IsOneOf(word, {"-c", "-S", "-E", "-shared", "-fsyntax-only", "-m32"})) {
      return absl::InvalidArgumentError("a target cannot be built with " +
                                        protocol::Printable(word) +
                                        ": qqc instruments and links it in its own way");
    } else if (!flag.is_input()) {
      (StartsWithAny(word, {"-Wl,", "-fuse-ld="}) ? sorted.link : sorted.compile).push_back(word);
    } else if (IsCompiledInput(word)) {
      sorted.sources.push_back(word);
    } else {
      sorted.link.push_back(word);
      sorted.link_inputs.push_back(word);
    }
  }
  for (const std::filesystem::path folder : library_folders) {
    for (const std::string& library : libraries) {
      sorted.link_inputs.push_back(folder / ("lib" + library + ".a"));
      sorted.link_inputs.push_back(folder / ("lib" + library + ".so"));
    }
  }
  return sorted;
}

absl::Status CheckStoredFlags(const std::vector<std::string>& flags) {
  for (const CompilerFlag& flag : ParseCompilerFlags(flags)) {
    if (IsHarmless(flag)) continue;
    std::vector<std::string> words;
    flag.AppendTo(words);
    return absl::PermissionDeniedError(
        "its compiler flag '" + protocol::Printable(words.front()) +
        "' is not taken from a file, because such flags can load or run code. If you trust it, "
        "give all the flags yourself, after --");
  }
  return absl::OkStatus();
}

std::vector<std::string> MapFlagPaths(const std::vector<std::string>& flags,
                                      const std::function<std::string(const std::string&)>& map) {
  std::vector<std::string> words;
  for (CompilerFlag& flag : ParseCompilerFlags(flags)) {
    const bool is_path = flag.is_input() || (flag.option != nullptr && flag.option->is_path);
    if (is_path && !flag.value.empty()) flag.value = map(flag.value);
    flag.AppendTo(words);
  }
  return words;
}

}  // namespace qqc::tool::launch
