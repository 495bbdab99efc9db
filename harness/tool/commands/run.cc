#include "harness/tool/commands/run.h"

#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <iostream>
#include <nlohmann/json.hpp>
#include <vector>

#include "harness/protocol/json.h"
#include "harness/tool/commands/options.h"

namespace qqc::tool::commands {

#define QQC_COMMAND(name, define, summary) CommandBody define(CLI::App& command);
#include "harness/tool/commands/commands.def"
#undef QQC_COMMAND

namespace {

int Fail(std::string_view message, bool json) {
  std::cerr << "qqc: " << message << "\n";
  if (json) {
    std::cout << protocol::CompactJson(nlohmann::json{{"error", message}}) << "\n";
  }
  return static_cast<int>(protocol::ExitStatus::kBadInput);
}

// The arguments as CLI11 takes them, last first.
std::vector<std::string> ArgumentsToParse(CLI::App& app, int argc, char** argv) {
  const auto takes_flags = [&](CLI::App* command) {
    return argc > 1 && command->check_name(argv[1]) &&
           command->get_option_no_throw(kCompilerFlagOption) != nullptr;
  };
  const bool splits = !app.get_subcommands(takes_flags).empty();
  std::vector<std::string> arguments;
  std::string prefix;
  for (int i = 1; i < argc; ++i) {
    if (splits && prefix.empty() && std::string_view(argv[i]) == "--") {
      prefix = std::string(kCompilerFlagOption) + "=";
    } else if (prefix.empty() || *argv[i] != '\0') {
      arguments.push_back(prefix + argv[i]);
    }
  }
  return {arguments.rbegin(), arguments.rend()};
}

int ParseAndRun(int argc, char** argv) {
  CLI::App app("Stress-tests concurrent data structures and checks their histories.", "qqc");
  app.footer(
      "Exit status: 0 holds or nothing found, 1 a violation, 2 bad usage or input, "
      "3 undecided.");
  app.set_version_flag("--version", "qqc " QQC_VERSION);
  app.require_subcommand(0, 1);

  bool json = false;
  std::vector<std::pair<CLI::App*, CommandBody>> commands;
  [[maybe_unused]] const auto add = [&](const char* name, DefineCommand define,
                                        const char* summary) {
    CLI::App* command = app.add_subcommand(name, summary);
    commands.emplace_back(command, define(*command));
    command->add_flag("--json", json, "Print JSON alone on standard output");
  };
#define QQC_COMMAND(name, define, summary) add(name, define, summary);
#include "harness/tool/commands/commands.def"
#undef QQC_COMMAND

  try {
    app.parse(ArgumentsToParse(app, argc, argv));
  } catch (const CLI::ParseError& error) {
    if (error.get_exit_code() == 0) return app.exit(error);
    const bool wants_json = std::find(argv, argv + argc, std::string_view("--json")) != argv + argc;
    return Fail(std::string(error.what()) + "\nTry --help.", wants_json);
  }
  for (const auto& [command, body] : commands) {
    if (!command->parsed()) continue;
    const absl::StatusOr<protocol::ExitStatus> status = body(json);
    if (!status.ok()) return Fail(std::string(status.status().message()), json);
    return static_cast<int>(*status);
  }
  std::cerr << app.help();
  return static_cast<int>(protocol::ExitStatus::kBadInput);
}

}  // namespace

int RunCommandLine(int argc, char** argv) {
  try {
    return ParseAndRun(argc, argv);
  } catch (const std::exception& error) {
    return Fail(error.what(), false);
  }
}

}  // namespace qqc::tool::commands
