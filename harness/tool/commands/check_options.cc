#include <algorithm>
#include <memory>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "checkers/support/spec_kinds.h"
#include "checkers/support/text.h"
#include "harness/tool/check/check_files.h"
#include "harness/tool/commands/options.h"

namespace qqc::tool::commands {
namespace {

constexpr const char* kFileSpecs =
    "counter, stack, queue, priority-queue, pool, set, register, kv, lock, accumulator, txn";
constexpr const char* kFileFormats =
    "jsonl, json, edn, jepsen-log, violin, fastlin, csv, tsv, brackets";

// "lin, causal-qqc, ..."
std::string HistoryConditionNames() {
  std::string names;
  for (const ConditionInfo& info : kConditions) {
    if (!IsAboutExecutions(info.condition))
      support::Append(names, names.empty() ? "" : ", ", info.name);
  }
  return names;
}

void ReadCheckConditions(const std::string& list, check::CheckRequest& request) {
  const std::vector<std::string> names = absl::StrSplit(absl::AsciiStrToLower(list), ',');
  for (const std::string& name : names) {
    const std::optional<Condition> condition = ParseCondition(name);
    if (name != "all" && (!condition || IsAboutExecutions(*condition))) {
      throw CLI::ValidationError(
          "--condition",
          support::Concat(support::Excerpt(name),
                          condition
                              ? " is about an execution's steps, which a history does not show"
                              : " is unknown",
                          "; choose from ", HistoryConditionNames(), ", all"));
    }
    request.whole_ladder |= name == "all";
  }
  for (const ConditionInfo& info : kConditions) {
    const bool is_named = std::find(names.begin(), names.end(), info.name) != names.end();
    if (is_named || (request.whole_ladder && !IsAboutExecutions(info.condition))) {
      request.conditions.push_back(info.condition);
    }
  }
}

// Adds an option whose value is one of `choices`, which `parse` reads.
template <typename Choice>
CLI::Option* AddNamedChoice(CLI::App& command, const std::string& name,
                            std::optional<Choice>& choice,
                            std::optional<Choice> (*parse)(std::string_view), const char* choices,
                            const std::string& help) {
  const auto read = [&choice, parse, name, choices](const std::string& text) {
    choice = parse(text);
    if (choice) return;
    throw CLI::ValidationError(
        name, support::Concat(support::Excerpt(text), " is unknown; choose from ", choices));
  };
  return command.add_option_function<std::string>(name, read, help);
}

void AddReadingOptions(CLI::App& command, check::CheckRequest& request) {
  ReadOptions& reading = request.reading;
  AddNamedChoice(command, "--spec", reading.spec, support::FindSpec, kFileSpecs,
                 support::Concat("What the object is, if the file does not show it:\n", kFileSpecs))
      ->type_name("S");
  AddNamedChoice(command, "--format", reading.format, ParseHistoryFormat, kFileFormats,
                 support::Concat("Overrides what the content shows:\n", kFileFormats))
      ->type_name("FORMAT");
  command
      .add_option_function<std::string>(
          "--initial", [&reading](const std::string& text) { reading.initial = text; },
          "The first value of a register, or of each key (default: nil)")
      ->type_name("VALUE");
  command.add_flag("--nil-reads-match", request.nil_reads_match_any,
                   "A read of nil matches any value, as in Knossos");
  command
      .add_option_function<std::string>(
          "--touching",
          [&reading](const std::string& text) { reading.touching_is_ordered = text == "ordered"; },
          "Operations that end and start at one timestamp are\n"
          "concurrent (the default) or, as in fastlin, ordered")
      ->check(CLI::IsMember({"concurrent", "ordered"}).description(""))
      ->type_name("HOW");
  command
      .add_option_function<std::string>(
          "--failed-cas",
          [&reading](const std::string& text) { reading.failed_cas_compared = text == "compared"; },
          "A cas that failed is ignored (the default) or, as in\n"
          "Porcupine, compared: it saw another value")
      ->check(CLI::IsMember({"ignored", "compared"}).description(""))
      ->type_name("HOW");
  command
      .add_option_function<uint32_t>(
          "--capacity", [&request](uint32_t capacity) { request.capacity = capacity; },
          "An addition is refused exactly when the object holds N values")
      ->type_name("N");
}

}  // namespace

CommandBody DefineCheck(CLI::App& command) {
  constexpr size_t kLeastMemory = size_t{16} << 20;
  const auto request = std::make_shared<check::CheckRequest>();
  command
      .add_option("files", request->paths, "Histories, folders of them, or - for standard input")
      ->type_name("FILE")
      ->required();
  CLI::Option* const condition =
      command
          .add_option_function<std::string>(
              "--condition",
              [request](const std::string& list) { ReadCheckConditions(list, *request); },
              support::Concat(
                  HistoryConditionNames(),
                  ", several with commas,\nor all: the whole ladder, and how far out of order "
                  "it is"))
          ->type_name("C");
  AddReadingOptions(command, *request);
  AddDurationOption(command, "--timeout", request->timeout_seconds,
                    "For the whole command; past it the verdict is undecided (default: 60s)");
  command.add_option("--memory", request->memory_bytes, "Likewise, such as 500M (default: 4G)")
      ->transform(CLI::AsSizeValue(/*kb_is_1000=*/false).description(""))
      ->type_name("SIZE");
  command.add_flag("--witness", request->witness, "With a yes, print an order that shows it");
  CLI::Option* const html =
      command
          .add_option_function<std::string>(
              "--html", [request](const std::string& path) { request->html = path; },
              "Also draw the history and the verdict as a page")
          ->type_name("FILE");
  AddNamedChoice(command, "--convert", request->convert_to, ParseHistoryFormat, kFileFormats,
                 "Check nothing, but print the history in this format")
      ->type_name("FORMAT")
      ->excludes(condition, html);
  command.footer(
      "Examples:\n"
      "  qqc check history.jsonl --condition lin\n"
      "  qqc check logs/ --condition all --timeout 5m\n"
      "  echo '[2 1 0 2]' | qqc check - --spec counter --condition qqc --witness\n"
      "  qqc check history.edn --convert csv > history.csv\n\n"
      "Exit status: 0 it holds, 1 a violation, 2 bad usage or input, 3 undecided.");

  return [request](bool json) -> absl::StatusOr<protocol::ExitStatus> {
    if (request->conditions.empty() && !request->convert_to) {
      return absl::InvalidArgumentError(support::Concat("--condition is required; choose from ",
                                                        HistoryConditionNames(), ", all"));
    }
    if (request->memory_bytes < kLeastMemory) {
      return absl::InvalidArgumentError("--memory must be 16M at least");
    }
    request->json = json;
    return check::CheckFiles(*request);
  };
}

}  // namespace qqc::tool::commands
