#include "checkers/formats/history_file.h"

#include <catch2/catch.hpp>
#include <random>
#include <sstream>

#include "absl/strings/str_replace.h"
#include "checkers/check.h"
#include "checkers/formats/testing/reading.h"
#include "checkers/testing/random_history.h"

namespace qqc::testing {
namespace {

using Catch::Contains;
using support::Concat;

struct Sample {
  HistoryFormat format;
  std::string text;
};

// One history in every format.
constexpr const char* kSampleOutline = "push(7) 0-2; pop → 7 1-3; pop → empty 4-5";
std::vector<Sample> Samples() {
  const std::string lines = Event(0, "invoke", "push", "7") + Event(1, "invoke", "pop", "null") +
                            Event(0, "ok", "push", "7") + Event(1, "ok", "pop", "7") +
                            Events(0, "pop", "null", "null");
  return {
      {HistoryFormat::kJsonLines, lines},
      {HistoryFormat::kJsonArray,
       "[" + absl::StrReplaceAll(lines, {{"}\n{", "},{"}, {", ", ",\n  "}}) + "]\n"},
      {HistoryFormat::kEdn,
       "({:process 0, :type :invoke, :f :push, :value 7} ; a remark\n"
       " #jepsen.history.Op{:value nil :f :pop :type :invoke :process 1}\n"
       " {:process :nemesis, :type :info, :f :start, :value {:n1 #{\"}\" \\} 1.5M}}}\n"
       " {:process 0, :type :ok, :f :push,\n  :value 7N, :error [:a [:b]] #_ :gone}\n"
       " {:process 1, :type :ok, :f :pop, :value 7} #_{:process 5}\n"
       " {:process 0, :type :invoke, :f :pop} {:process 0, :type :ok, :f :pop, :value nil})\n"},
      {HistoryFormat::kJepsenLog,
       "INFO  jepsen.core - Worker 0 starting\n"
       "INFO  jepsen.util - 0\t:invoke\t:push\t7\nINFO  jepsen.util - 1   :invoke :pop nil\n"
       "2024-01-01 10:00:00,123 INFO [jepsen worker 0] jepsen.util: 0\t:ok\t:push\t7\n"
       "INFO  jepsen.util - :nemesis\t:info\t:start\t\"cut\n"
       "1\t:ok\t:pop\t7\n0\t:invoke\t:pop\tnil\n0\t:ok\t:pop\tnil\n"},
      {HistoryFormat::kViolin,
       "# @object atomic-stack\n[1] call add(7)\n  [2] call remove()\n[1] return\n  [2] return 7\n"
       "[3] call remove\n[3] return empty\n"},
      {HistoryFormat::kFastlin, "# stack\npop -1 50 60\npush 7 10 30\npop 7 20 40\n"},
      {HistoryFormat::kCsv, "process,f,value,start,end\n0,pop,,5,6\n1,pop,7,2,4\n0,push,7,1,3\n"},
      {HistoryFormat::kTsv, "start\tend\top\tvalue\n1\t3\tpush\t7\n2\t4\tpop\t7\n5\t6\tpop\t\n"},
      {HistoryFormat::kBrackets, "# stack\n[+7 [-7\n+7] -7] -_\n"},
  };
}

std::string ToUtf16(std::u16string_view text, bool little) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(little ? unit & 0xFF : unit >> 8);
    bytes += static_cast<char>(little ? unit >> 8 : unit & 0xFF);
  }
  return bytes;
}

TEST_CASE("every format is detected and gives the same history") {
  for (const auto& [format, text] : Samples()) {
    const HistoryFile file = MustRead(text);
    CHECK(FormatName(file.format) == FormatName(format));
    CHECK(ParseHistoryFormat(FormatName(format)) == format);
    CHECK(file.spec.kind == SpecKind::kStack);
    CHECK(Outline(file.history, file.spec.kind) == kSampleOutline);
    CHECK(ReadOutline(text, {.format = format}) == kSampleOutline);
  }
}

TEST_CASE("a file as people save it gives the clean file's history and lines") {
  for (const Sample& sample : Samples()) {
    const std::string& text = sample.text;
    const History clean = MustRead(text).history;
    const std::string windows = absl::StrReplaceAll(text, {{"\n", "\r\n"}});
    const std::u16string wide(windows.begin(), windows.end());
    for (const std::string& saved :
         {"\xEF\xBB\xBF" + text, windows, absl::StrReplaceAll(text, {{"\n", "\r"}}),
          ToUtf16(u"\uFEFF" + wide, true), ToUtf16(u"\uFEFF" + wide, false), ToUtf16(wide, true),
          text.substr(0, text.size() - 1), text + "\n  \n\n",
          absl::StrReplaceAll(text, {{"\n", " \n"}})}) {
      CHECK(MustRead(saved).history == clean);
    }
    for (const std::string& saved :
         {"\n// remark\n# remark\n" + text + "# the end", "```\n" + text + "```\n",
          "Stack test, run 3\n\n" + text, absl::StrReplaceAll(text, {{"\n", "\n\n"}}),
          absl::StrReplaceAll(text, {{"push", "PUSH"},
                                     {"pop", "Pop"},
                                     {"invoke", "Invoke"},
                                     {"value", "Value"},
                                     {"call", "CALL"},
                                     {"stack", "Stack"}})}) {
      CHECK(ReadOutline(saved) == kSampleOutline);
    }
  }
}

TEST_CASE("tables come in many shapes") {
  for (const char* text : {
           "sep=;\nOp;Value;Start (ms);End (ms)\npush;7;0,5;2,5\npop;7;1,5;3\npop;null;4;5\n;;;\n",
           "\"f\", \"value\", \"start\", \"end\", \"note\"\n\"push\", \"7\", \"1\", \"3\", "
           "\"two\nlines, \"\"quoted\"\"\"\npop,7.0,2,4e0,\npop,empty,5,6,\n",
           "| method | value | begin | finish |\n|---|---|---|---|\n| put | 7 | 1 | 3 |\n"
           "| pop | 7 | 2 | 4 |\n| take | | 5 | 6 |\n",
           "method value start end\npush 7 1 3\npop  7 2 4\npop -1 5 6\n",
           "# thread,op,arg,return,start,end\n,,,,ns,ns\nA,push,7,ok,1,3\nB,pop,,7,2,4\n"
           "A,pop,,,5,6\n",
           "f,value,start,end,status\npush,7,2024-01-01T00:00:00.1Z,2024-01-01T00:00:00.3Z,ok\n"
           "push,8,2024-01-01T00:00:00Z,,fail\n"
           "pop,7,2024-01-01T01:00:00.2+01:00,2024-01-01 00:00:01,\n"
           "f,value,start,end,status\npop,,2024-01-02 00:00:00,2024-01-03 00:00:00,ok\n",
           "process,type,f,value\n0,invoke,push,7\n1,invoke,pop,\n0,ok,push,7\n1,ok,pop,7\n"
           "0,invoke,pop,\n0,ok,pop,\n",
           "push,7,1,3\npop;7;2;4 # remark\npop\t-1\t5\t6\n",
           R"({"f":"pop","value":null,"start":5,"end":6} {"f":"push","value":7,"start":1,"end":3.5}
              {"f":"pop","value":7,"start":2,"end":4,"tags":{"a":[1,{"b":"}"}]}})",
       }) {
    CHECK(ReadOutline(text) == kSampleOutline);
  }
}

TEST_CASE("events come in many shapes") {
  CHECK(ReadOutline(R"({"thread": "a", "event": "call", "op": "add", "input": 7};
      {"thread": "b", "event": "call", "op": "pop", "input": null} ; {"thread": "a", "event": "ok"}
      {"thread": "b", "event": "return", "op": "pop", "input": null, "output": 7}, // remark
      {"process": 1e10, "thread": "extra", "type": "invoke", "f": "pop", "from": "n1"}
      {"process": "10000000000", "type": "ok", "value": null, "result": "success"})") ==
        kSampleOutline);
}

TEST_CASE("in a table, -1 is a value if something adds it") {
  CHECK(ReadOutline("f,value,start,end\npush,-1,1,2\npop,-1,3,4\n") ==
        "push(-1) 0-1; pop → -1 2-3");
  CHECK(ReadOutline("f,value,start,end\ndec,-1,1,2\n") == "dec → -1 0-1");
}

TEST_CASE("nanosecond timestamps keep their last digit") {
  CHECK(ReadOutline("push 1 1700000000000000001 1700000000000000002\n"
                    "pop 1 1700000000000000003 1.700000000000000004e18\n") ==
        "push(1) 0-1; pop → 1 2-3");
  CHECK(ReadOutline("push 1 -0.5 1700000000.000000002\npop 1 1700000000.000000003 1.8e9\n") ==
        "push(1) 0-1; pop → 1 2-3");
}

TEST_CASE("a failed operation is left out, and a timed-out one stays open") {
  const HistoryFile file =
      MustRead(Event(0, "invoke", "cas", "[1, 2]") + Event(1, "invoke", "write", "1") +
                   Event(0, "fail", "cas", "[1, 2]") + Event(1, "info", "write", "\"timed-out\"") +
                   Events(1, "read", "null", "0") + Events(1, "read", "null", "1"),
               {.initial = "0"});
  CHECK(Outline(file.history, file.spec.kind) == "write(1) 0-; read → 0 1-2; read → 1 3-4");
  CHECK(file.history.operations[0].process != file.history.operations[1].process);
  CHECK(file.history.operations[1].process == file.history.operations[2].process);
  CHECK(Check(file.history, file.spec, Condition::kLinearizable).verdict == Verdict::kYes);
}

TEST_CASE("touching timestamps") {
  const ReadOptions ordered = {.touching_is_ordered = true};
  constexpr const char* kRows = "enq 1 0 1\nenq 2 1 2\n";
  CHECK(ReadOutline(kRows) == "enq(1) 0-2; enq(2) 1-3");
  CHECK_THAT(MustRead(kRows).notes.at(0), Contains("--touching"));
  CHECK(ReadOutline(kRows, ordered) == "enq(1) 0-1; enq(2) 2-3");
  CHECK(ReadOutline("enq 3 1 2\nenq 2 1 1\nenq 1 0 1\n", ordered) ==
        "enq(1) 0-1; enq(2) 2-3; enq(3) 4-5");
  // A process's own operations are in order, and both overlap the other's.
  CHECK(ReadOutline("process,f,value,start,end\n0,enq,2,1,2\n0,enq,1,0,1\n1,enq,3,1,3\n") ==
        "enq(1) 0-2; enq(3) 1-5; enq(2) 3-4");
}

TEST_CASE("coarse timestamps order two operations only if their times or their process do") {
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 300; ++trial) {
    struct Row {
      uint64_t process, start, end;
    };
    std::vector<Row> rows;
    std::array<uint64_t, 3> now = {};
    for (int i = 0; i < 9; ++i) {
      const uint64_t process = random() % now.size();
      const uint64_t start = now[process] + random() % 2;
      rows.push_back({process, start, now[process] = start + random() % 3});
    }
    std::shuffle(rows.begin(), rows.end(), random);
    std::string text = "process,f,value,start,end\n";
    for (const Row& row : rows)
      text += Concat(row.process, ",enq,1,", row.start, ",", row.end, "\n");
    INFO(text);
    const History history = MustRead(text).history;
    for (const Operation& a : history.operations) {
      for (const Operation& b : history.operations) {
        const Row& first = rows[a.call_line - 2];
        const Row& second = rows[b.call_line - 2];
        if (first.end == second.start && first.process == second.process) continue;
        REQUIRE((a.ret < b.call) == (first.end < second.start));
      }
    }
  }
}

TEST_CASE("the specification comes from the user, the file's word, or the names") {
  const auto spec = [](const std::string& text, const ReadOptions& options = {}) {
    return SpecName(MustRead(text, options).spec.kind);
  };
  const std::string push = Events(0, "push", "1", "1");
  CHECK(spec(push) == "stack");
  CHECK(spec("# queue\n" + push) == "queue");
  CHECK(spec("{\"version\": 1, \"spec\": \"pool\"}\n" + push) == "pool");
  CHECK(spec("# queue\n" + push, {.spec = SpecKind::kPool}) == "pool");
  CHECK(spec(Events(0, "offer", "1", "true") + Events(0, "poll", "null", "1")) == "queue");
  CHECK(spec(Events(0, "put", "1", "null") + Events(0, "dequeue", "null", "1")) == "queue");
  CHECK(spec(Events(0, "getAndIncrement", "null", "0")) == "counter");
  CHECK(spec(Events(0, "add", "1", "true") + Events(0, "remove", "1", "true")) == "set");
  CHECK(spec(Events(0, "compare-and-set", "[1, 2]", "false")) == "register");
  CHECK(spec("[2 1 0 2]") == "counter");
  CHECK(spec("# pool\n+v1.a") == "pool");
  CHECK(ReadOutline("# set\ninsert 1 1 2\ncontains_false -1 3 4\n") ==
        "add(1) → true 0-1; contains(-1) → false 2-3");
}

TEST_CASE("keys become objects") {
  const HistoryFile map = MustRead(
      "{:process 0 :type :invoke :f :append :key \"a\" :value \"x\\u00e9\"}\n"
      "{:process 0 :type :ok :f :append :key \"a\" :value \"xé\"}\n"
      "{:process 0 :type :invoke :f :get :key \"b\"} {:process 0 :type :ok :f :get :value \"\"}\n");
  CHECK(Outline(map.history, map.spec.kind) == R"(append(a, "xé") 0-1; get(b) → "" 2-3)");
  CHECK(DescribeValue(map.history, map.spec.initial) == "\"\"");
  CHECK(ReadOutline(Events(0, "write", "[5, 1]", "[5, 1]") +
                    Events(0, "read", "[6, null]", "[6, 2]") +
                    Events(0, "cas", "[5, [1, 2]]", "[5, [1, 2]]")) ==
        "5.write(1) 0-1; 6.read → 2 2-3; 5.cas(1, 2) → true 4-5");
  CHECK(ReadOutline("object,f,value,start,end\n,enq,1,1,2\nq,deq,,3,4\n") ==
        "nil.enq(1) 0-1; q.deq → empty 2-3");
}

TEST_CASE("what is passed over is noted") {
  const std::vector<Sample> samples = Samples();
  CHECK(MustRead(samples[0].text).notes.empty());
  CHECK(MustRead("Results\n" + samples[0].text).notes ==
        std::vector<std::string>{"skipped 1 title line, on line 1"});
  CHECK(MustRead(samples[3].text).notes ==
        std::vector<std::string>{"skipped 1 other log line, on line 1",
                                 "skipped 1 nemesis event, on line 5"});
  CHECK_THAT(MustRead(Events(0, "push", "1", "1") + Events(0, "pop", "null", "\"1\"")).notes.at(0),
             Contains("strings of digits"));
}

std::string Written(const History& history, SpecKind kind, HistoryFormat format) {
  std::ostringstream out;
  const absl::Status status = WriteHistoryFile(history, kind, format, out);
  if (status.ok()) return out.str();
  CHECK(out.str().empty());
  return Concat("refused: ", status.message());
}

TEST_CASE("a history is written so that it reads back the same, or is refused") {
  std::mt19937_64 random(2);
  for (const Sample& sample : Samples()) {
    int written = 0;
    for (int trial = 0; trial < 240; ++trial) {
      const auto kind = static_cast<SpecKind>(trial % static_cast<int>(SpecKind::kCustom));
      const HistoryShape shape = {.most_pending = static_cast<int>(random() % 2),
                                  .all_methods = random() % 2 == 0,
                                  .objects = random() % 4 == 0 ? 2U : 1U};
      const History history = RandomHistory({.kind = kind}, shape, random);
      const std::string text = Written(history, kind, sample.format);
      if (text.starts_with("refused")) continue;
      ++written;
      INFO(text);
      const HistoryFile file = MustRead(text);
      REQUIRE(file.format == sample.format);
      REQUIRE(file.spec.kind == kind);
      REQUIRE(Outline(file.history, kind) == Outline(history, kind));
    }
    INFO(FormatName(sample.format));
    CHECK(written >= (sample.format <= HistoryFormat::kEdn ? 240 : 20));
  }
}

TEST_CASE("a refusal to write names what the format lacks") {
  const auto refusal = [](const std::string& text, HistoryFormat format) {
    const HistoryFile file = MustRead(text);
    return Written(file.history, file.spec.kind, format);
  };
  const std::string push = Events(0, "push", "1", "1");
  CHECK(refusal(push + Event(0, "invoke", "pop", "null"), HistoryFormat::kFastlin) ==
        "refused: line 3: the format fastlin cannot express a call that never returns");
  CHECK_THAT(refusal(Events(0, "push", "-1", "-1"), HistoryFormat::kFastlin), Contains("value -1"));
  CHECK_THAT(refusal(Events(0, "push", "\"7\"", "null"), HistoryFormat::kCsv),
             Contains("string '7'"));
  CHECK_THAT(refusal("key,f,value,start,end\na,put,1,1,2\nb,put,1,3,4\n", HistoryFormat::kViolin),
             Contains("several objects"));
}

TEST_CASE("records, line ends and characters may straddle the blocks of a long file") {
  History history;
  history.strings = {"é\U0001F600"};
  for (EventIndex i = 0; i < 12'000; ++i) {
    history.operations.push_back({.method = Method::kAdd,
                                  .argument = i % 2 == 0 ? Value::Int(i) : Value::String(0),
                                  .call = 2 * i,
                                  .ret = 2 * i + 1});
  }
  const std::string outline = Outline(history, SpecKind::kQueue);
  for (const Sample& sample : Samples()) {
    if (sample.format == HistoryFormat::kFastlin) continue;
    const std::string text = Written(history, SpecKind::kQueue, sample.format);
    const History clean = MustRead(text).history;
    CHECK((Outline(clean, SpecKind::kQueue) == outline));

    std::u16string wide = u"\uFEFF";
    for (const char c : absl::StrReplaceAll(text, {{"\n", "\r\n"}, {history.strings[0], "~"}})) {
      wide += c == '~' ? u"é\U0001F600" : std::u16string(1, static_cast<char16_t>(c));
    }
    CHECK((MustRead(ToUtf16(wide, true)).history == clean));
  }
  const std::string array = Written(history, SpecKind::kQueue, HistoryFormat::kJsonArray);
  CHECK((ReadOutline(absl::StrReplaceAll(array, {{"\n", ""}})) == outline));
}

}  // namespace
}  // namespace qqc::testing
