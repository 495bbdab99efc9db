// What files mean: every field that could bear on the verdict is used, or refused.
#include <algorithm>
#include <catch2/catch.hpp>
#include <filesystem>
#include <fstream>
#include <random>
#include <sstream>
#include <string>
#include <vector>

#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "checkers/check.h"
#include "checkers/formats/history_file.h"
#include "checkers/formats/testing/reading.h"
#include "checkers/testing/brute_force.h"

namespace qqc::testing {
namespace {

using support::Concat;

// The operations without their events, or else the refusal.
std::string Meaning(const std::string& text, const ReadOptions& options = {}) {
  const absl::StatusOr<HistoryFile> file = ParseHistoryFile(text, "file", options);
  if (!file.ok()) return std::string(file.status().message());
  std::vector<std::string> operations;
  for (const Operation& operation : file->history.operations) {
    operations.push_back(DescribeOperation(file->history, file->spec.kind, operation));
  }
  return absl::StrJoin(operations, "; ");
}

auto RefusedAt(int line, const std::string& cause) {
  return Catch::Predicate<std::string>(
      [=](const std::string& text) {
        return text.starts_with(Concat("file: line ", line, ":")) && text.find(cause) != text.npos;
      },
      Concat("is refused on line ", line, " with: ", cause));
}

// A table whose rows, separated by slashes, run one after another.
std::string Rows(std::string_view header, const std::string& rows) {
  std::string text = Concat(header, ",start,end\n");
  int time = 0;
  for (const absl::string_view row : absl::StrSplit(rows, '/')) {
    support::Append(text, row, ",", time + 1, ",", time + 2, "\n");
    time += 2;
  }
  return text;
}

std::string Edn(int process, std::string_view type, std::string_view f, std::string_view value) {
  return Concat("{:process ", process, " :type :", type, " :f :", f, " :value ", value, "}\n");
}
std::string EdnCall(std::string_view f, std::string_view argument, std::string_view result) {
  return Edn(0, "invoke", f, argument) + Edn(0, "ok", f, result);
}

bool IsLinearizable(const std::string& text, const ReadOptions& options = {}) {
  const HistoryFile file = MustRead(text, options);
  const CheckResult result = Check(file.history, file.spec, Condition::kLinearizable);
  INFO(result.reason);
  REQUIRE(result.verdict != Verdict::kUndecided);
  return result.verdict == Verdict::kYes;
}

TEST_CASE("the files with known verdicts get them") {
  const auto folder = std::filesystem::path(QQC_SOURCE_DIR) / "checkers/formats/testing/cases";
  std::ifstream table(folder / "verdicts.tsv");
  std::string row;
  std::getline(table, row);
  int files = 0;
  for (; std::getline(table, row); ++files) {
    INFO(row);
    const std::vector<std::string> cells = absl::StrSplit(row, '\t');
    ReadOptions options;
    if (!cells.at(2).empty()) options.spec = ParseSpecKind(cells[2].substr(cells[2].find(' ') + 1));
    const std::string text =
        (std::ostringstream() << std::ifstream(folder / cells[0]).rdbuf()).str();
    CHECK(IsLinearizable(text, options) == cells[1].starts_with("yes"));
  }
  CHECK(files == 14);
}

TEST_CASE("times are exact to the nanosecond in every spelling") {
  const auto spell = GENERATE(table<const char*, const char*>({
      {"1700000000.00000000", ""},
      {"1.70000000000000000", "e9"},
      {"170000000000000000", ".0"},
      {"\"1700000000.00000000", "\""},
      {"\"2024-03-01T10:00:00.00000000", "Z\""},
      {"\"2024-03-01 10:00:00,00000000", "+0530\""},
      {"\"2024/03/01 10:00:00.00000000", " -0700 MST\""},
      {"\"10:00:00.00000000", "\""},
  }));
  const auto at = [&](int nanos) { return Concat(std::get<0>(spell), nanos, std::get<1>(spell)); };
  for (const char* shape :
       {R"({"x": [0.5, "1.5\""], "f": "inc", "value": $, "start": @, "end": @})",
        "{:f :inc :value $ :start @ :end @}", "inc;$;@;@"}) {
    std::string text = shape[0] == 'i' ? "f;value;start;end\n" : "";
    for (const int count : {1, 0}) {
      std::string row = shape;
      row.replace(row.find('$'), 1, Concat(count));
      row.replace(row.find('@'), 1, at(2 * count + 1));
      text += row.replace(row.find('@'), 1, at(2 * count + 2)) + "\n";
    }
    CHECK(ReadOutline(text) == "inc → 0 0-1; inc → 1 2-3");
  }
}

TEST_CASE("events whose times go backwards are ordered by time, or refused") {
  const std::string events = "process,type,f,value,time_ns\n0,invoke,inc,,1.3\n0,ok,inc,1,1.4\n";
  const std::string early = "1,invoke,inc,,1.1\n1,ok,inc,0,1.2\n";
  CHECK(ReadOutline(events + early) == "inc → 0 0-1; inc → 1 2-3");
  CHECK_THAT(MustRead(events + early).notes.at(0), Catch::Contains("backwards on line 4"));
  CHECK(ReadOutline(events + "2,invoke,inc,,0\n2,fail,inc,,9\n" + early + "2,invoke,inc,,1.25\n") ==
        "inc → 0 0-1; inc → ? 2-; inc → 1 3-4");
  CHECK_THAT(Meaning(events + early + "2,invoke,inc,,\n"), RefusedAt(4, "line 6 has none"));
  CHECK_THAT(Meaning(events + "1,invoke,inc,,9\n1,ok,inc,0,8\n"), RefusedAt(5, "backwards"));
  CHECK_THAT(Meaning(events + "1,invoke,inc,,noon\n"), RefusedAt(4, "'noon'"));
  CHECK_THAT(Meaning(events + "1,invoke,inc,,10:00:00\n"), RefusedAt(4, "cannot be compared"));
  CHECK(Meaning("process,type,f,value,start,end\n0,invoke,inc,,3,\n0,ok,inc,1,,4\n"
                "1,invoke,inc,,1,\n1,ok,inc,0,,2\n") == "inc → 0; inc → 1");
  std::string log;
  for (const char* line :
       {"3,0] jepsen.util 0 :invoke :inc nil", "4,0] jepsen.util 0 :ok :inc 1",
        "1,0] jepsen.util 1 :invoke :inc nil", "2,0] jepsen.util 1 :ok :inc 0"}) {
    log += Concat("INFO [2024-03-01 10:00:0", line, "\n");
  }
  CHECK(Meaning(log) == "inc → 0; inc → 1");
}

TEST_CASE("a value is a number only if it is spelled as one is printed") {
  CHECK(Meaning(Rows("f,value", "push,007/push,0e12/push,12e3/push,+7/push,-0/push,7.0/push,-7")) ==
        R"(push("007"); push("0e12"); push("12e3"); push("+7"); push("-0"); push(7); push(-7))");
  CHECK(Meaning("[1] call push(01)\n") == R"(push("01"))");
  CHECK(Meaning("# stack\n+01") == R"(push("01"))");
  CHECK(Meaning("push 01 01 02\n") == R"(push("01"))");
  CHECK(Meaning(EdnCall("push", "01", "01")) == R"(push("01"))");
  CHECK(IsLinearizable(Rows("f,key,value", R"(append,k,"a "/append,k,b/get,k,a b)")));
  CHECK_THAT(Meaning(Rows("f,key,value", "append,k,1.0/append,k,a/get,k,1.0a")),
             RefusedAt(2, "7.0"));
}

TEST_CASE("a keyword is no string, and :empty is nil only where nothing else fits") {
  CHECK(!IsLinearizable(EdnCall("write", ":a", ":a") + EdnCall("read", "nil", "\"a\"")));
  CHECK(IsLinearizable(EdnCall("read", "nil", ":a"), {.initial = "a"}));
  CHECK_THAT(Meaning(EdnCall("write", ":a", "\":a\"")), RefusedAt(2, "keyword"));
  CHECK(Meaning(EdnCall("read", "nil", ":empty")) == "read → :empty");
  CHECK(Meaning(EdnCall("dequeue", "nil", ":empty")) == "deq → empty");
  CHECK(Meaning(EdnCall("push", ":empty", ":empty") + EdnCall("pop", "nil", ":empty")) ==
        "push(:empty); pop → :empty");
  CHECK(!IsLinearizable(Rows("f,value", "write,empty/read,")));
}

TEST_CASE("fields that tell how an operation ended are understood") {
  const ReadOptions set = {.spec = SpecKind::kSet};
  for (const char* name : {"success", "ok", "result", "inserted", "return"}) {
    for (const char* rows : {"add,1,true/remove,1,false", "add,1,1/remove,1,0"}) {
      CHECK(Meaning(Rows(Concat("f,value,", name), rows), set) ==
            "add(1) → true; remove(1) → false");
    }
  }
  CHECK(Meaning(Rows("f,value,ok", "push,1,true/push,2,false/pop,1,yes/pop,0,no")) ==
        "push(1); push(2) → full; pop → 1; pop → empty");
  CHECK(Meaning(Rows("f,value,result", "pop,5,true/pop,0,false/pop,,false/pop,,EMPTY/pop,0,7")) ==
        "pop → 5; pop → empty; pop → empty; pop → empty; pop → 7");
  CHECK(Meaning(Rows("f,value,success", "write,1,false/cas,[1 2],false/read,,false/read,,true")) ==
        "cas(1, 2) → false; read → nil");
  CHECK(Meaning(Rows("f,key,value,found", "get,a,0,false/delete,a,,true")) ==
        "get(a) → nil; erase(a) → true");
  for (const char* name : {"status", "result"}) {
    CHECK(ReadOutline(Rows(Concat("f,value,", name), "write,1,FAIL/read,,OK/write,2,timeout")) ==
          "read → nil 0-1; write(2) 2-");
  }
  CHECK(Meaning(Rows("f,value,result", "write,ok,/read,,ok")) == "write(ok); read → ok");
  CHECK(Meaning(Rows("f,value,result,ok", "contains,1,false,true/add,1,,false")) ==
        "contains(1) → false");
  CHECK(Meaning(Rows("f,expected,value,ok", "cas,1,2,1")) == "cas(1, 2) → true");
  CHECK(Meaning("process,type,f,value,value2,result\n0,invoke,cas,1,2,\n0,ok,cas,,,false\n") ==
        "cas(1, 2) → false");
  const std::string call = Event(0, "invoke", "add", "5");
  CHECK(Meaning(call + R"({"process": 0, "type": "return", "ret": false})", set) ==
        "add(5) → false");
  CHECK(Meaning(call + R"({"process": 0, "type": "return", "status": "fail"})", set).empty());
}

TEST_CASE("a field that may tell how an operation ended, and is not clear, is refused") {
  const auto refusal = [](const char* header, const char* rows) {
    return Meaning(Rows(header, rows));
  };
  CHECK_THAT(refusal("f,key,value,ok", "get,a,,false"), RefusedAt(2, "`found`"));
  CHECK_THAT(refusal("f,value,status", "write,1,0"), RefusedAt(2, "unknown status"));
  CHECK_THAT(refusal("f,value,result", "write,1,ERROR"), RefusedAt(2, "does not tell"));
  CHECK_THAT(refusal("f,value,error", "write,1,/write,2,reset"), RefusedAt(3, "'reset'"));
  CHECK_THAT(refusal("f,value,state", "write,1,fine/write,2,failed"), RefusedAt(3, "'state'"));
  CHECK_THAT(refusal("f,value,success", "push,1,maybe"), RefusedAt(2, "'maybe'"));
  CHECK_THAT(refusal("f,value,fresh", "add,1,true/contains,1,true"), RefusedAt(2, "'fresh'"));
  CHECK_THAT(refusal("f,value,result", "pop,5,1"), RefusedAt(2, "takes no value"));
  CHECK_THAT(refusal("f,value,result", "read,,ok/write,ok,"), RefusedAt(2, "may be a status"));
  CHECK_THAT(refusal("f,value,item", "push,1,2"), RefusedAt(2, "differ"));
  CHECK_THAT(refusal("f,key,value", "contains,5,1"), RefusedAt(2, "`result`"));
  CHECK_THAT(refusal("f,value,result", "contains,5,failure"), RefusedAt(2, "may be its answer"));
  CHECK_THAT(Meaning("f,value,start_ms,end_us\npush,7,1,2\n"), RefusedAt(2, "units"));
  CHECK_THAT(Meaning("f,value,start,end\npop,7,1,\n"), RefusedAt(2, "no end"));
  CHECK_THAT(Meaning("push 1 1 2 false\n"), RefusedAt(1, "how the operation ended"));
  CHECK(MustRead(Rows("f,value,shard,capacity", "push,1,a,2")).notes ==
        std::vector<std::string>{"ignored the fields 'shard', 'capacity'"});
}

TEST_CASE("what a removal from a map or a set returns is not dropped") {
  const ReadOptions set = {.spec = SpecKind::kSet};
  CHECK(Meaning(Rows("f,key,value", "delete,a,1/delete,a,0/delete,a,")) ==
        "erase(a) → true; erase(a) → false; erase(a)");
  CHECK(Meaning(Events(0, "delete", R"(["a", null])", R"(["a", 0])")) == "erase(a) → false");
  CHECK(Meaning(Events(0, "remove", "1", "1") + Events(0, "remove", "5", "0"), set) ==
        "remove(1) → true; remove(5) → false");
  CHECK(Meaning(Events(0, "remove", "1", "1") + Events(0, "remove", "5", "5"), set) ==
        "remove(1); remove(5)");
  const auto removes = [](const char* rows) { return Rows("f,key,value,result", rows); };
  CHECK(IsLinearizable(removes("put,a,7,/remove,a,,7/remove,a,,/get,a,,")));
  CHECK(!IsLinearizable(removes("put,a,7,/remove,a,,8")));
  CHECK(!IsLinearizable(removes("put,a,7,/remove,a,,7/put,a,8,/remove,a,,")));
  CHECK_THAT(Meaning(removes("put,a,0,/remove,a,,0")), RefusedAt(3, "a count or the value"));
}

TEST_CASE("a line that starts with # is a comment only where it cannot be data") {
  for (const char* tag : {"#:ns", "#:a.b ", "#Op", "#Op ", "#my_app.core$Op"}) {
    CHECK(Meaning(tag + Edn(0, "invoke", "inc", "nil") + tag + Edn(0, "ok", "inc", "0")) ==
          "inc → 0");
  }
  const HistoryFile remarks = MustRead("#todo {later}\n" + EdnCall("inc", "nil", "0") + "# " +
                                       Edn(0, "invoke", "inc", "1"));
  CHECK(remarks.notes == std::vector<std::string>{"skipped 1 commented-out line, on line 4"});
  CHECK(
      Meaning(Rows("key,f,value", "#a,put,1/;b,put,2") + "# a remark, of a kind\n//c,put,3,5,6") ==
      R"(put("#a", 1); put(";b", 2); put("//c", 3))");
  CHECK(Meaning(Rows("value,f", "#fff,push")) == R"(push("#fff"))");
  CHECK(Meaning(Rows("f,value", "#push,1/push,2")) == "push(2)");
  CHECK_THAT(Meaning(Rows("key,f,value", "# a,put,1")), RefusedAt(2, "may be a comment"));
  CHECK_THAT(Meaning(Rows("key,f,value", "#a,frob,1")), RefusedAt(2, "'frob'"));
}

TEST_CASE("a failed cas is left out, or has seen another value") {
  const ReadOptions compared = {.failed_cas_compared = true};
  const std::string start =
      "0 :invoke :write 1\n0 :ok :write 1\n0 :invoke :cas [1 2]\n0 :fail :cas ";
  CHECK(IsLinearizable(start + "[1 2]\n"));
  CHECK_THAT(MustRead(start + "[1 2]\n").notes.at(0), Catch::Contains("--failed-cas compared"));
  CHECK(!IsLinearizable(start + "[1 2]\n", compared));
  CHECK(IsLinearizable(start + "[1 2] :connection-refused\n", compared));
  CHECK(IsLinearizable(start + ":timed-out\n", compared));
  CHECK(Meaning(Rows("f,value,status", "cas,[1 2],fail"), compared) == "cas(1, 2) → false");
}

TEST_CASE("operations inside another document are refused") {
  const std::string events = Concat(R"("history": [)", Event(0, "invoke", "pop", "null"), "]}");
  CHECK_THAT(Meaning(R"({"spec": "stack", )" + events), RefusedAt(1, "that list alone"));
  CHECK_THAT(Meaning(R"({"format": "qqc-counterexample", "spec": "stack", )" + events),
             RefusedAt(1, "qqc replay"));
  CHECK_THAT(Meaning(R"({"spec": "register", "initial": 0})"), RefusedAt(1, "--initial"));
}

TEST_CASE("locks") {
  const std::string held = EdnCall("acquire", "nil", "nil");
  CHECK(IsLinearizable(held + EdnCall("try_acquire", "nil", "false") +
                       EdnCall("release", "nil", "nil") + EdnCall("try-lock", "nil", "true")));
  CHECK(!IsLinearizable(held + EdnCall("try_acquire", "nil", "true")));
  CHECK(!IsLinearizable(EdnCall("try_acquire", "nil", "false")));
  CHECK(!IsLinearizable(EdnCall("release", "nil", "nil")));
  CHECK(IsLinearizable(held + Edn(1, "invoke", "release", "nil") + held));
  CHECK(IsLinearizable(EdnCall("lock", "[1 nil]", "[1 nil]") + EdnCall("lock", "[2 nil]", "nil")));
  CHECK(Meaning(Rows("f,ok", "lock,true/trylock,false")) == "acquire; acquire → false");
  CHECK_THAT(Meaning(EdnCall("lock", ":a", ":a") + EdnCall("lock", ":b", ":b")),
             RefusedAt(3, "may name the lock"));
}

TEST_CASE("counters that are read") {
  const std::string adds = EdnCall("add", "5", "5") + EdnCall("add", "-2", "nil");
  CHECK(IsLinearizable(adds + EdnCall("read", "nil", "3"), {.spec = SpecKind::kCounter}));
  CHECK(IsLinearizable(adds + EdnCall("read", "nil", "13"), {.initial = "10"}));
  CHECK(!IsLinearizable(adds + EdnCall("read", "nil", "5")));
  CHECK(Meaning(EdnCall("incr", "nil", "nil") + EdnCall("decr", "4", "4") +
                EdnCall("read", "nil", "-3")) == "inc; add(-4); read → -3");
  CHECK(Meaning(Rows("f,result", "inc,0/get,1")) == "inc → 0; read → 1");
  for (const char* rows : {"inc,5,/read,5,", "inc,1,ok/read,1,", "dec,5,timeout/read,0,"}) {
    CHECK_THAT(Meaning(Rows("f,value,status", rows)), RefusedAt(2, "its amount or its result"));
  }
  CHECK(Meaning(Rows("f,value,result", "add,5,ok/read,,5")) == "add(5); read → 5");
  CHECK_THAT(Meaning(Rows("f,value,result", "add,5,5/add,5,5/read,,10")),
             RefusedAt(2, "only 'read' gives the sum"));
  CHECK_THAT(Meaning(EdnCall("inc", "5", "0")), RefusedAt(1, "has an amount"));
  CHECK_THAT(Meaning(adds + EdnCall("read", "nil", "#{5}")), RefusedAt(6, "a list"));
}

TEST_CASE("drains, tests for emptiness, and collections by key") {
  std::string three;
  for (const char* value : {"1", "2", "3"}) three += EdnCall("enqueue", value, value);
  CHECK(Meaning(three + EdnCall("drain", "nil", "[1 2]")) ==
        "enq(1); enq(2); enq(3); deq → 1; deq → 2; deq → empty");
  const auto together = [&](const char* first, const char* second) {
    return IsLinearizable(three + Edn(1, "invoke", "drain", "nil") +
                          EdnCall("drain", "nil", first) + Edn(1, "ok", "drain", second));
  };
  CHECK(together("[1 3]", "[2]"));
  CHECK(together("[]", "[1 2 3]"));
  CHECK(!together("[3 1]", "[2]"));
  CHECK(!together("[1]", "[2]"));
  const std::string is_empty = EdnCall("empty?", "nil", "true");
  CHECK(!IsLinearizable(three + is_empty));
  CHECK(IsLinearizable(three + Edn(1, "invoke", "drain", "nil") + is_empty));
  CHECK(Meaning(Rows("f,value", "push,a/empty,0/drain,\"[\"\"a\"\"]\"")) ==
        "push(a); empty → false; pop → a; pop → empty");
  CHECK_THAT(Meaning(three + EdnCall("drain", "nil", ":done")), RefusedAt(8, "a list"));

  const std::string keyed = EdnCall("push", "[:a 1]", "[:a 1]");
  CHECK(Meaning(keyed + EdnCall("pop", "[:b nil]", "[:b nil]") +
                EdnCall("drain", "[:a nil]", "[:a [1]]")) ==
        ":a.push(1); :b.pop → empty; :a.pop → 1; :a.pop → empty");
  CHECK_THAT(Meaning(keyed + EdnCall("pop", "nil", "nil")), RefusedAt(3, "has no key"));
}

Verdict VerdictOf(const std::string& text, Condition condition) {
  const HistoryFile file = MustRead(text);
  return Check(file.history, file.spec, condition).verdict;
}

TEST_CASE("a drain gives other operations no slack") {
  const std::string reversed =
      "process,f,value,start,end\n1,enq,1,10,11\n1,enq,2,12,13\n1,enq,3,14,15\n1,deq,3,16,17\n"
      "1,deq,2,18,19\n1,deq,1,20,21\n1,enq,4,22,23\n1,enq,5,24,25\n1,enq,6,26,27\n1,enq,7,28,29\n";
  for (const char* drain : {"0,drain,[4 5 6 7],1,99\n", "0,drain,,1,\n"}) {
    CHECK(VerdictOf(reversed + drain, Condition::kLinearizable) == Verdict::kNo);
    CHECK(VerdictOf(reversed + drain, Condition::kCausalQqc) == Verdict::kUndecided);
    CHECK(VerdictOf(reversed + drain, Condition::kQqc) == Verdict::kUndecided);
    CHECK(VerdictOf(reversed + drain, Condition::kQuiescent) == Verdict::kYes);
  }
  CHECK(VerdictOf(Rows("process,f,value", "0,enq,1/0,enq,2/0,deq,2/0,enq,3") + "0,drain,,9,\n",
                  Condition::kSequential) == Verdict::kNo);
  // Process 1's drain may take 1 and 2 before process 0 dequeues 3.
  CHECK(VerdictOf(Rows("process,f,value", "0,enq,1/0,enq,2/0,enq,3/0,deq,3") +
                      "0,drain,,9,\n1,drain,,10,\n",
                  Condition::kSequential) == Verdict::kUndecided);
}

// Whether the loop that a drain stands for can be timed so that the history holds. `results` are
// those of its removals from the next on, which starts at `start`. Other times are multiples of
// 100.
bool HoldsAsALoop(const std::string& rows, std::vector<std::string> results, int start, int end,
                  bool returns, const ReadOptions& options, Condition condition) {
  const std::string next = Concat(rows, "0,pop,", results.front(), ",", start, ",");
  results.erase(results.begin());
  if (results.empty()) {
    const HistoryFile file = MustRead(next + (returns ? Concat(end) : ""), options);
    return BruteForceHolds(file.history, file.spec, condition);
  }
  for (int at = start + 1; at < end; at = at / 100 * 100 + 101) {
    if (HoldsAsALoop(Concat(next, at, "\n"), results, at + 1, end, returns, options, condition)) {
      return true;
    }
  }
  return false;
}

TEST_CASE("a drain gets the verdict that brute force gives its loop") {
  using enum Condition;
  const ReadOptions options = {.spec = GENERATE(SpecKind::kQueue, SpecKind::kStack)};
  const Condition condition = GENERATE(kLinearizable, kCausalQqc, kQqc, kQuiescent, kSequential);
  std::mt19937 random(17);
  int yeses = 0;
  int noes = 0;
  for (int round = 0; round < 60; ++round) {
    // Process 1 adds three values and removes one, while process 0 drains.
    std::vector<std::string> values = {"1", "2", "3"};
    std::ranges::shuffle(values, random);
    std::vector<std::string> calls = {"push,1", "push,2", "push,3"};
    calls.insert(calls.begin() + 2 + static_cast<int>(random() % 2), "pop," + values[2]);
    const bool returns = round % 3 != 0;
    const int start = 50 + 100 * static_cast<int>(random() % 9);
    const int end = returns ? start + 40 + 100 * static_cast<int>(random() % 6) : 990;
    std::string rows = "process,f,value,start,end\n";
    int time = 100;
    for (const std::string& call : calls) {
      const int process = time + 100 < start && random() % 2 == 0 ? 0 : 1;
      support::Append(rows, process, ",", call, ",", time, ",", time + 100, "\n");
      time += 200;
    }
    const auto holds_with = [&](const std::vector<std::string>& results) {
      return HoldsAsALoop(rows, results, start, end, returns, options, condition);
    };
    const bool holds =
        returns ? holds_with({values[0], values[1], ""})
                : holds_with({""}) || holds_with({values[0], ""}) || holds_with({values[1], ""});
    rows += returns ? Concat("0,drain,[", values[0], " ", values[1], "],", start, ",", end, "\n")
                    : Concat("0,drain,,", start, ",\n");
    INFO(Info(condition).name << " " << SpecName(*options.spec) << "\n" << rows);
    const HistoryFile file = MustRead(rows, options);
    const Verdict verdict = Check(file.history, file.spec, condition).verdict;
    if (verdict == Verdict::kUndecided && (condition == kQqc || condition == kCausalQqc)) continue;
    CHECK(verdict == (holds ? Verdict::kYes : Verdict::kNo));
    ++(holds ? yeses : noes);
  }
  CHECK(yeses > 0);
  CHECK(noes > 0);
}

TEST_CASE("a file's times have one unit") {
  const std::string seconds = "{:f :write :value 1 :start_s 1 :end_s 2}\n";
  CHECK_THAT(Meaning(seconds + "{:f :read :value 1 :start_ms 5 :end_ms 6}"), RefusedAt(2, "units"));
  CHECK_THAT(Meaning(seconds + "{:f :read :value 1 :start 5 :end 6}"), RefusedAt(2, "units"));
  CHECK_THAT(Meaning("{:process 0 :type :invoke :f :read :time_ms 1}\n"
                     "{:process 0 :type :ok :value 1 :time_us 2}"),
             RefusedAt(2, "units"));
  CHECK_THAT(Meaning("f,value,start,end\n,,ms,us\npush,7,1,2\n"), RefusedAt(2, "units"));
  CHECK_THAT(Meaning(Rows("f,value,unit", "push,1,s/pop,1,ms")), RefusedAt(3, "units"));
}

TEST_CASE("a field of any name that orders events must not go backwards") {
  const auto events = [](const char* name, int a, int b, int c, int d) {
    return Meaning(Concat("process,type,f,value,", name, "\n0,invoke,read,,", a, "\n0,ok,read,,", b,
                          "\n1,invoke,write,1,", c, "\n1,ok,write,1,", d, "\n"));
  };
  for (const char* name : {"seq", "index", "t", "nanos", "lamport"}) {
    CHECK_THAT(events(name, 30, 40, 10, 20), RefusedAt(4, "goes backwards"));
    CHECK(events(name, 10, 20, 30, 40) == "read → nil; write(1)");
  }
  CHECK(events("seq", 1, 2, 1, 2) == "read → nil; write(1)");
  CHECK(events("latency", 0, 9, 0, 4) == "read → nil; write(1)");
  CHECK(events("node", 2, 2, 1, 1) == "read → nil; write(1)");
}

TEST_CASE("other fields that bear on the verdict are refused, and harmless ones are not") {
  const auto with = [](const char* name, const char* rows) {
    return Meaning(Rows(Concat("f,value,", name), rows), {});
  };
  for (const char* name : {"aborted", "timed_out", "isCancelled", "uncommitted"}) {
    CHECK_THAT(with(name, "write,1,false/write,2,true"), RefusedAt(3, "`status`"));
    CHECK(with(name, "write,1,0") == "write(1)");
  }
  CHECK_THAT(with("committed", "write,1,1/write,2,0"), RefusedAt(3, "`status`"));
  CHECK_THAT(with("priority", "insert,1,9/insert,2,1/remove-min,1,"), RefusedAt(3, "`value`"));
  CHECK_THAT(with("queue", "enq,1,a/deq,1,b"), RefusedAt(3, "`object`"));
  CHECK_THAT(with("delta", "inc,,5/read,5,"), RefusedAt(2, "amount"));
  CHECK_THAT(Meaning(Rows("f,value,changed", "add,1,1/remove,1,0"), {.spec = SpecKind::kSet}),
             RefusedAt(2, "`success`"));
  CHECK(with("queue", "enq,1,a/deq,1,a") == "enq(1); deq → 1");
  CHECK(with("timeout", "write,1,1/write,2,30") == "write(1); write(2)");
  CHECK(with("cached", "write,1,true/write,2,false") == "write(1); write(2)");
  for (const char* name : {"node", "latency", "cpu"}) {
    CHECK(Meaning(Rows(Concat("f,value,", name), "add,1,1/remove,1,0"), {.spec = SpecKind::kSet}) ==
          "add(1); remove(1)");
  }
  CHECK(!MustRead(Rows("process,thread,f,value", "0,1,write,1/0,2,read,")).names_processes);
  CHECK(MustRead(Rows("process,thread,f,value", "0,1,write,1/5,1,read,")).names_processes);
}

TEST_CASE("values, keys and times that can be read in two ways are refused") {
  CHECK_THAT(Meaning(Rows("f,value", "insert,09/insert,10/remove-min,10")), RefusedAt(2, "sort"));
  CHECK(IsLinearizable(Rows("f,value", "insert,09/insert,08/remove-min,08")));
  CHECK_THAT(Meaning(Rows("f,value,result", "push,1,ok/pop,,fail")), RefusedAt(3, "its answer"));
  CHECK_THAT(Meaning(Rows("f,key,status", "delete,a,not_found/delete,a,ok")),
             RefusedAt(3, "whether it found"));
  CHECK_THAT(Meaning(Rows("f,value", "enq,[0 1]/deq,[0 1]")), RefusedAt(2, "[key value]"));
  CHECK_THAT(Meaning(Rows("f,key,value", "insert,2,b/remove-min,2,b")), RefusedAt(2, "priority"));
  CHECK_THAT(Meaning(Rows("f,key,value", "enq,a,1/deq,,1")), RefusedAt(3, "no key"));
  CHECK_THAT(Meaning(Rows("f,value,errno", "write,1,0/write,2,111")), RefusedAt(3, "`status`"));
  CHECK_THAT(Meaning("f,value,start,end\nwrite,1,23:59:57,23:59:58\nread,1,00:00:03,00:00:04\n"),
             RefusedAt(3, "midnight"));
  CHECK_THAT(Meaning("date,f,value,start,end\n2024-03-01,write,1,10:00:05,10:00:06\n"
                     "2024-03-02,read,1,10:00:01,10:00:02\n"),
             RefusedAt(3, "a part of a time"));
  CHECK_THAT(Meaning("0 :invoke :write hello world\n"), RefusedAt(1, "several words"));
  CHECK(Meaning(Rows("process,f,value", "0,write,1/# 0,write,2")) == "write(1)");
}

TEST_CASE("transactions") {
  const std::string writes = EdnCall("txn", "[[:w :x 1] [:w :y 1]]", "[[:w :x 1] [:w :y 1]]");
  const auto reads = [](const char* x, const char* y) {
    return EdnCall("txn", "[[:r :x nil] [:r :y nil]]", Concat("[[:r :x ", x, "] [:r :y ", y, "]]"));
  };
  const std::string pending = Edn(1, "invoke", "txn", "[[:r :x nil] [:w :x 2] [:w :y 2]]");
  CHECK(IsLinearizable(writes + pending + reads("1", "1") + reads("2", "2")));
  CHECK(!IsLinearizable(writes + pending + reads("2", "1")));
  CHECK(IsLinearizable(reads("0", "0"), {.initial = "0"}));
  CHECK(Meaning(Rows("f,key,value", "txn,,[[w x 1]]/get,x,1")) ==
        "txn(write x ← 1); txn(read x → 1)");
  CHECK(Meaning(Events(0, "txn", R"([7, [["r", 1, null]]])", R"([7, [["r", 1, 2]]])")) ==
        "7.txn(read 1 → 2)");
  CHECK_THAT(Meaning(EdnCall("txn", "[[:append 1 1]]", "nil")), RefusedAt(1, "'append'"));
  CHECK_THAT(Meaning(EdnCall("txn", "[[:w 1 1]]", "[[:w 1 2]]")), RefusedAt(2, "differ"));
}

TEST_CASE("these objects are written so that they read back the same") {
  const std::string text = GENERATE(
      Rows("f,ok", "lock,true/trylock,false/unlock,"), Rows("f,value", "inc,/add,-3/read,-2"),
      Rows("f,result", "inc,0/inc,1/read,2"), Rows("f,value", "push,007/empty,false"),
      EdnCall("txn", "nil", "[[:r :x 1] [:w 2 \"a\"]]"));
  const HistoryFile file = MustRead(text);
  int written = 0;
  for (int format = 0; format <= static_cast<int>(HistoryFormat::kBrackets); ++format) {
    std::ostringstream out;
    if (!WriteHistoryFile(file.history, file.spec.kind, HistoryFormat(format), out).ok()) continue;
    ++written;
    CHECK(Meaning(out.str()) == Meaning(text));
  }
  CHECK(written >= 4);
}

}  // namespace
}  // namespace qqc::testing
