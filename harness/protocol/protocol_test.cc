#include <catch2/catch.hpp>
#include <string>

#include "absl/strings/str_replace.h"
#include "harness/protocol/counterexample.h"
#include "harness/protocol/messages.h"
#include "harness/protocol/timeline.h"

namespace qqc::protocol {
namespace {

// One push has returned, another is pending, and a pop finds nothing.
Counterexample LostPush() {
  Counterexample found;
  found.target = "my_stack";
  found.source = {"my stack.cc", {"-I", "é"}, "..", ""};
  found.scenario = {{{"push", {1}}}, {{{"push", {2}}}, {{"pop", {}}}}, {}};
  found.schedule = {{{1, 2}, {2, 3}}, {5}, {true, true, 64, {1, 900}}, true};
  found.size = {3, 3, 1, 5};
  found.spec = SpecKind::kStack;
  found.history.operations = {
      {.method = Method::kAdd, .argument = Value::Int(1), .call = 0, .ret = 1, .process = 0},
      {.method = Method::kAdd, .argument = Value::Int(2), .call = 2, .process = 1},
      {.method = Method::kRemove, .call = 3, .ret = 4, .process = 2}};
  found.kind = found.cause = "lin";
  found.reason = "1 is still there.";
  found.culprits = {0, 2};
  found.partial_witness = {0, -1};
  return found;
}

std::string ErrorOf(const std::string& text) {
  return std::string(DecodeCounterexample(text).status().message());
}

TEST_CASE("A counterexample survives its file") {
  const Counterexample written = LostPush();
  const std::string text = EncodeCounterexample(written);
  const std::string saved = GENERATE_COPY(
      as<std::string>(), text, "\xef\xbb\xbf" + absl::StrReplaceAll(text, {{"\n", "\r\n"}}));
  const Counterexample read = DecodeCounterexample(saved).value();
  CHECK(read.source == written.source);
  CHECK(read.scenario == written.scenario);
  CHECK(read.schedule == written.schedule);
  CHECK(read.history == written.history);
  CHECK(read.partial_witness == written.partial_witness);
  CHECK(EncodeCounterexample(read) == text);
}

TEST_CASE("A file that is cut short anywhere is refused") {
  const std::string text = EncodeCounterexample(LostPush());
  for (size_t size = 0; size + 1 < text.size(); ++size) {
    REQUIRE_THAT(ErrorOf(text.substr(0, size)), Catch::StartsWith("line "));
  }
}

TEST_CASE("A damaged or newer file gets its line and its cause") {
  const auto [from, to, error] = GENERATE(table<std::string, std::string, std::string>({
      {"\"version\": 2", "\"version\": 3", "line 3: \"version\" is 3: a newer qqc wrote this"},
      {"\"format\"", "\"other\"", "is not a qqc counterexample"},
      {"\"target\":", "\"target\"", "line 4: the file is damaged"},
      {"[0,2]", "[0,3]", "\"culprits\""},
      {"[2,3]", "[2,-3]", "\"slices\""},
      {"\"stack\"", "\"heap\"", "unknown specification"},
      {"\"invoke\"", "\"ok\"", "a return without a call"},
      {"[5]", std::string(100, '[') + std::string(100, ']'), "nested too deeply"},
  }));
  CHECK_THAT(ErrorOf(absl::StrReplaceAll(EncodeCounterexample(LostPush()), {{from, to}})),
             Catch::Contains(error));
}

TEST_CASE("A file's name depends on its cause alone") {
  Counterexample other = LostPush();
  other.schedule = {};
  CHECK(CounterexampleFileName(other) == CounterexampleFileName(LostPush()));
  other.cause = "race a.h:1 a.h:2";
  CHECK(CounterexampleFileName(other) != CounterexampleFileName(LostPush()));
  other.kind = "../up";
  CHECK_THAT(CounterexampleFileName(other), Catch::Matches("---up-[0-9a-f]{6}\\.json"));
}

TEST_CASE("Requests and replies survive the pipe") {
  Request request;
  request.job = Job::kExplore;
  request.seed = ~uint64_t{0};
  request.known = {{"lin", {1, 2, 3, 4}}};
  const Request received = DecodeRequest(EncodeRequest(request)).value();
  CHECK(received.job == request.job);
  CHECK(received.seed == request.seed);
  CHECK(received.known == request.known);

  Finding finding;
  finding.trace.counterexample = LostPush();
  finding.trace.steps.emplace_back().text = "two\nlines";
  const std::string line = EncodeReply(finding);
  CHECK(line.find('\n') == std::string::npos);
  const Trace trace = std::get<Finding>(DecodeReply(line).value()).trace;
  CHECK(trace.counterexample.history == LostPush().history);
  CHECK(trace.steps.at(0).text == "two\nlines");
  CHECK(!DecodeReply(line.substr(0, line.size() / 2)).ok());
}

TEST_CASE("A timeline has a column for each thread, and the steps that matter") {
  Trace trace = {LostPush(), {}, {}};
  trace.steps = {{1, 1, 3, "load top", "/src/s.h", 7, "", "", false},
                 {1, 1, 3, "store top", "/src/s.h", 8, "", "", true},
                 {2, 2, 4, "load top", "/src/s.h", 15, "", "sees \x1b[0m", false}};
  CHECK(RenderTimeline(trace, false) ==
        "my_stack is not linearizable  (3 operations, 3 threads, 1 preemption)\n"
        "\n"
        "  main        thread 1     thread 2\n"
        "  push(1)\n"
        "              push(2)  ┐                   s.h:8   store top, then is preempted\n"
        "                       │   pop → empty     s.h:15  sees \\x1b[0m\n"
        "\n"
        "  1 is still there.\n");
  CHECK_THAT(RenderTimeline(trace, true), Catch::Contains("s.h:7   load top"));
}

}  // namespace
}  // namespace qqc::protocol
