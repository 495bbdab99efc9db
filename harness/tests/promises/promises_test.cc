// Runs this build on what an earlier release accepted and wrote. README.md describes the files.
// It only starts programs, so that it depends on nothing that a user cannot see.
#include <sys/wait.h>

#include <algorithm>
#include <catch2/catch.hpp>
#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <map>
#include <nlohmann/json.hpp>
#include <set>
#include <sstream>
#include <string>
#include <vector>

namespace qqc::tests {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::json;

const fs::path kRelease = QQC_RELEASE_DIR;

std::string Read(const fs::path& path) {
  std::ifstream file(path, std::ios::binary);
  INFO(path);
  REQUIRE(file.is_open());
  std::ostringstream text;
  text << file.rdbuf();
  return text.str();
}

Json ReadJson(const fs::path& path) { return Json::parse(Read(path)); }

std::vector<std::string> Split(const std::string& text, char separator) {
  std::vector<std::string> parts;
  std::istringstream stream(text);
  for (std::string part; std::getline(stream, part, separator);) parts.push_back(part);
  return parts;
}

std::vector<std::string> ReadLines(const fs::path& path) { return Split(Read(path), '\n'); }

// A copy of the release's folder. The test cases share it, so that a source is compiled once.
class Project {
 public:
  struct Result {
    int status;
    std::string out;
  };

  static const Project& Get() {
    static const Project project;
    return project;
  }

  fs::path operator/(const fs::path& name) const { return scratch_ / "project" / name; }

  // Runs a line of sh in the copy, with this build's qqc on PATH, and checks its exit status.
  Result Expect(int status, const std::string& command) const {
    std::ofstream(scratch_ / "command")
        << "cd project && export PATH=\"$PWD/mocks:" QQC_BINARY_DIR ":$PATH\"\n"
        << command << "\n";
    const std::string line = "cd '" + scratch_.string() +
                             "' && XDG_CACHE_HOME=$PWD/cache sh command </dev/null >out 2>err";
    const int ended = std::system(line.c_str());
    const Result result = {WIFEXITED(ended) ? WEXITSTATUS(ended) : -1, Read(scratch_ / "out")};
    constexpr size_t kLongestShown = 4000;
    INFO("$ " << command << "\n"
              << result.out.substr(0, kLongestShown)
              << Read(scratch_ / "err").substr(0, kLongestShown));
    CHECK(result.status == status);
    return result;
  }

  Json ExpectJson(int status, const std::string& command) const {
    return Json::parse(Expect(status, command).out);
  }

  // A fresh copy of the stored campaign's corpus.
  void CopyCampaign(const std::string& name) const {
    fs::copy(kRelease / "campaign", *this / name, fs::copy_options::recursive);
  }

 private:
  Project() {
    std::string name = fs::temp_directory_path() / "qqc-promises-XXXXXX";
    REQUIRE(mkdtemp(name.data()) != nullptr);
    scratch_ = name;
    fs::copy(kRelease, scratch_ / "project", fs::copy_options::recursive);
  }
  ~Project() {
    std::error_code ignored;
    fs::remove_all(scratch_, ignored);
  }

  fs::path scratch_;
};

// Fields whose values follow from the input, and not from the luck of a search or from wording.
const std::set<std::string> kStableFields = {
    "agrees",          "assuming",     "cause",          "complete", "condition", "counterexamples",
    "documented",      "failing_line", "failing_prefix", "format",   "k",         "kind",
    "most_open_calls", "off_by",       "outcome",        "pending",  "severity",  "spec",
    "status",          "stopped_by",   "target",         "verdict",  "version",   "without_steps"};

// What tells an element of a list from the others, or nothing.
std::string Identity(const Json& element) {
  for (const char* field : {"path", "file", "name", "id"}) {
    if (element.contains(field)) return element[field].dump();
  }
  return "";
}

// Adds what a program that reads `value` may rely on: the type of each field, as in
// `.targets[].outcome: string`, and stable values, as in `.targets["queue"].outcome = "holds"`.
void AddFacts(const Json& value, const std::string& path, const std::string& place,
              std::set<std::string>& facts) {
  facts.insert(path + ": " + value.type_name());
  if (value.is_number_integer()) facts.insert(path + ": integer");
  if (value.is_array()) {
    for (const Json& element : value) {
      AddFacts(element, path + "[]", place + "[" + Identity(element) + "]", facts);
    }
  } else if (value.is_object()) {
    // The keys of this one are the strategies that happened to run.
    const bool has_fields = !path.ends_with(".executions_by_strategy");
    for (const auto& [key, field] : value.items()) {
      AddFacts(field, path + "." + (has_fields ? key : "*"), place + "." + key, facts);
      if (kStableFields.contains(key)) facts.insert(place + "." + key + " = " + field.dump());
    }
  }
}

// The facts of the release's output that are not true of today's, one on each line.
std::string LostFacts(const Json& then, const Json& now) {
  std::set<std::string> promised, kept;
  AddFacts(then, "", "", promised);
  AddFacts(now, "", "", kept);
  std::string lost;
  for (const std::string& fact : promised) {
    if (!kept.contains(fact)) lost += fact + "\n";
  }
  return lost;
}

TEST_CASE("an output may gain fields, but not lose or change one") {
  const auto lost = [](const char* now) {
    return LostFacts(Json::parse(R"({"n": 1, "all": [{"id": 1, "kind": "a"}, {"id": 2}]})"),
                     Json::parse(now));
  };
  CHECK(lost(R"({"n": 2, "new": 0, "all": [{"id": 3}, {"id": 1, "kind": "a"}]})").empty());
  CHECK(lost(R"({"all": [{"id": 1, "kind": "a"}]})") == ".n: integer\n.n: number\n");
  CHECK(lost(R"({"n": 0.5, "all": [{"id": 1, "kind": "a"}]})") == ".n: integer\n");
  CHECK(lost(R"({"n": 1, "all": [{"id": 2, "kind": "a"}]})") == ".all[1].kind = \"a\"\n");
}

TEST_CASE("the release's commands give the same statuses, verdicts and JSON fields") {
  const std::vector<std::string> lines = ReadLines(kRelease / "commands.txt");
  ptrdiff_t compared = 0;
  for (size_t number = 1; number <= lines.size(); ++number) {
    const std::string& line = lines[number - 1];
    if (line.empty() || line[0] == '#') continue;
    INFO("commands.txt:" << number << ": " << line);
    const std::string out = Project::Get().Expect(std::stoi(line), line.substr(line.find(' '))).out;
    const fs::path stored = kRelease / "outputs" / (std::to_string(number) + ".json");
    if (!fs::exists(stored)) continue;
    CHECK(LostFacts(ReadJson(stored), Json::parse(out, nullptr, /*allow_exceptions=*/false)) == "");
    ++compared;
  }
  CHECK(compared == std::distance(fs::directory_iterator(kRelease / "outputs"), {}));
}

TEST_CASE("the history in a counterexample still breaks its condition") {
  const Project& project = Project::Get();
  const std::vector<std::string> files = ReadLines(kRelease / "checkable.txt");
  REQUIRE(!files.empty());
  for (const std::string& file : files) {
    INFO(file);
    const Json stored = ReadJson(kRelease / file);
    std::ofstream(project / "history.json") << stored.at("history");
    const Json checked =
        project.ExpectJson(1, "qqc check history.json --json --spec " + stored.at("spec").dump() +
                                  " --condition " + stored.at("verdict").at("kind").dump());
    CHECK(checked.at("operations") == stored.at("size").at("operations"));
  }
}

// A row of inputs.tsv.
struct InputRun {
  std::string target;
  std::string file;
  int status;
  std::string counterexample;  // The name of the one that it wrote, which stands for its cause.
  std::string execution;       // What a logged target did.
};

std::vector<InputRun> StoredInputRuns() {
  std::vector<InputRun> runs;
  for (const std::string& line : ReadLines(kRelease / "inputs.tsv")) {
    const std::vector<std::string> cells = Split(line + "\t", '\t');
    runs.push_back({cells.at(0), cells.at(1), std::stoi(cells.at(2)), cells.at(3), cells.at(4)});
  }
  REQUIRE(!runs.empty());
  return runs;
}

TEST_CASE("a fuzz input gives the same execution") {
  const Project& project = Project::Get();
  const std::string binary =
      project.ExpectJson(0, "qqc list targets.cc --json").at("targets").at(0).at("binary").dump();
  for (const InputRun& run : StoredInputRuns()) {
    INFO(run.target << " " << run.file);
    project.Expect(run.status, "rm -rf run && mkdir run && EXECUTIONS=run/log " + binary +
                                   " -artifact_prefix=run/ --target=" + run.target + " " +
                                   run.file);
    const std::vector<std::string> log = ReadLines(project / "run/log");
    CHECK((log.empty() ? "" : log.back()) == run.execution);
    std::string written;
    for (const fs::path& file : fs::directory_iterator(project / "run")) {
      if (file.extension() == ".json") written += file.filename();
    }
    CHECK(written == run.counterexample);
  }
}

// The totals and findings that `qqc report` shows of a corpus, in the form of campaign.json. The
// layout of the page's data is not promised: when that changes, change this function.
Json Reported(const std::string& corpus) {
  const Project& project = Project::Get();
  project.Expect(0, "qqc report --out campaign.html --corpus " + corpus);
  const std::string page = Read(project / "campaign.html");
  const std::string opening = "id=\"report\">";
  REQUIRE(page.find(opening) != std::string::npos);
  const size_t start = page.find(opening) + opening.size();
  const Json data = Json::parse(page.substr(start, page.find("</script>", start) - start));
  Json shown;
  for (const Json& target : data.at("overview").at("targets")) {
    shown["targets"][target.at("name").get<std::string>()] = target.value("effort", Json());
  }
  for (const Json& view : data.at("views")) {
    shown["findings"][view.at("id").get<std::string>()] = {{"status", view.at("status")},
                                                           {"found", view.value("found", Json())}};
  }
  return shown;
}

TEST_CASE("a report shows all of a stored campaign") {
  Project::Get().CopyCampaign("shown");
  const Json then = ReadJson(kRelease / "campaign.json").flatten();
  const Json now = Reported("shown").flatten();
  for (const auto& [field, value] : then.items()) {
    INFO(field);
    CHECK(now.value(field, Json("absent")) == value);
  }
}

// Goes on with every target of the stored campaign, and returns the summary.
Json Resume(const std::string& corpus, int runs) {
  return Project::Get().ExpectJson(
      1,
      "qqc fuzz n_stack targets.cc:counter_faulty targets.cc:logged_map tickets.cc --jobs 1 "
      "--seed 2 --json --corpus " +
          corpus + " --runs " + std::to_string(runs));
}

int64_t Count(const Json& object, const std::string& field) { return object.at(field); }

TEST_CASE("a campaign goes on from the stored totals and findings") {
  const Project& project = Project::Get();
  project.CopyCampaign("resumed");
  const Json summary = Resume("resumed", 400);
  const Json before = ReadJson(kRelease / "campaign.json");
  const Json after = Reported("resumed");

  CHECK(summary.at("warnings") == Json::array());
  REQUIRE(summary.at("targets").size() == before.at("targets").size());
  for (const Json& added : summary.at("targets")) {
    const std::string name = added.at("name");
    INFO(name);
    const Json& stored = before.at("targets").at(name);
    const Json& total = after.at("targets").at(name);
    CHECK(Count(added, "total_executions") ==
          Count(stored, "executions") + Count(added, "executions"));
    for (const char* field : {"executions", "judged", "steps", "restarts"}) {
      CHECK(Count(total, field) == Count(stored, field) + Count(added, field));
    }
    CHECK(total.at("seconds") > stored.at("seconds"));
    auto by_strategy = added.at("executions_by_strategy").get<std::map<std::string, int64_t>>();
    for (const Json& each : stored.at("strategies")) {
      by_strategy[each.at("name")] += Count(each, "executions");
    }
    for (const Json& each : total.at("strategies")) {
      by_strategy[each.at("name")] -= Count(each, "executions");
    }
    for (const auto& [strategy, lost] : by_strategy) CHECK(lost == 0);
  }

  for (const auto& [id, stored] : before.at("findings").items()) {
    INFO(id);
    const Json& finding = after.at("findings").at(id);
    CHECK(finding.at("status") == (stored.at("status") == "fixed" ? "fixed" : "known"));
    CHECK(finding.at("found") == stored.at("found"));
  }
  for (const fs::path& file : fs::recursive_directory_iterator(kRelease / "campaign")) {
    CHECK(fs::exists(project / "resumed" / file.lexically_relative(kRelease / "campaign")));
  }
  CHECK(project.Expect(0, "find resumed -name '*damaged*' -o -name '*-old-*'").out == "");
}

// The count starts again when a target's binary changes, as it has since the release. So the copy
// is told that today's binaries wrote it, with the hashes that a first campaign stores.
TEST_CASE("a campaign goes on from the stored histories") {
  const Project& project = Project::Get();
  project.CopyCampaign("rebuilt");
  project.CopyCampaign("unchanged");
  Resume("rebuilt", 4);
  const Json before = ReadJson(kRelease / "campaign.json").at("targets");
  for (const auto& [name, stored] : before.items()) {
    const fs::path file = fs::path(".work") / name / "state";
    Json state = ReadJson(project / "unchanged" / file);
    state.at("build") = ReadJson(project / "rebuilt" / file).at("build");
    std::ofstream(project / "unchanged" / file) << state;
  }

  const Json summary = Resume("unchanged", 4);
  const Json after = Reported("unchanged").at("targets");
  REQUIRE(summary.at("targets").size() == before.size());
  for (const Json& target : summary.at("targets")) {
    const std::string name = target.at("name");
    INFO(name);
    CHECK(Count(target, "distinct_histories") >= Count(before.at(name), "histories"));
    const Json& curve = after.at(name).at("series");
    for (const Json& point : before.at(name).at("series")) {
      CHECK(std::count(curve.begin(), curve.end(), point) == 1);
    }
  }
}

TEST_CASE("a campaign runs the stored working inputs, whatever their first byte") {
  const Project& project = Project::Get();
  project.CopyCampaign("seeded");
  project.Expect(
      0,
      "cp inputs/logged_map/* inputs/other_first_byte/* seeded/.work/logged_map/inputs &&"
      " EXECUTIONS=$PWD/executions qqc fuzz targets.cc:logged_map --corpus seeded"
      " --strategy coverage --runs 500 --jobs 1 --seed 2");
  const std::vector<std::string> executions = ReadLines(project / "executions");
  for (const InputRun& run : StoredInputRuns()) {
    INFO(run.file << ": " << run.execution);
    if (run.target == "logged_map") CHECK(std::ranges::count(executions, run.execution) > 0);
  }
}

}  // namespace
}  // namespace qqc::tests
