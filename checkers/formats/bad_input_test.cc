#include <catch2/catch.hpp>
#include <string>

#include "checkers/formats/history_file.h"
#include "checkers/formats/testing/reading.h"

namespace qqc::testing {
namespace {

void CheckRefused(const std::string& text, int line, const std::string& cause,
                  const ReadOptions& options = {}) {
  INFO(text.substr(0, 500));
  const absl::Status status = ParseHistoryFile(text, "file", options).status();
  CHECK(status.code() == absl::StatusCode::kInvalidArgument);
  CHECK_THAT(std::string(status.message()),
             Catch::StartsWith("file: line " + std::to_string(line)) && Catch::Contains(cause));
}

const std::string& TwoGoodLines() {
  static const std::string lines = Events(0, "push", "1", "1");
  return lines;
}

TEST_CASE("calls and returns must pair up") {
  const std::string call = Event(0, "invoke", "pop", "null");
  CheckRefused(TwoGoodLines() + Event(0, "ok", "pop", "1"), 3, "a return without a call");
  CheckRefused("[1] call push(1)\n[2] return\n", 2, "a return without a call");
  CheckRefused("0 :fail :read nil\n", 1, "a return without a call");
  CheckRefused("# stack\n+1\n-1]", 3, "no such call");
  CheckRefused(call + call, 2, "busy process 0: its call on line 1");
  CheckRefused("process,f,value,start,end\n0,push,1,3,9\n0,push,2,1,5\n", 2, "busy process");
  CheckRefused(call + Event(0, "ok", "push", "1"), 2, "called 'pop' on line 1");
  CheckRefused(Events(0, "push", "1", "2"), 2, "the value of its call on line 1");
  CheckRefused(Events(0, "cas", "[1, 2]", "[1, 3]"), 2, "values differ");
  CheckRefused(Events(0, "write", "[1, 2]", "[3, 2]"), 2, "key or object differs");
  CheckRefused("push 1 5 4\n", 1, "before it starts");
}

TEST_CASE("names must be known, and fit the object") {
  CheckRefused(TwoGoodLines() + Event(0, "invoke", "frob", "1"), 3, "unknown operation 'frob'");
  CheckRefused("# stack\npsuh 1 1 2\n", 2, "unknown operation 'psuh'");
  CheckRefused(TwoGoodLines() + Events(0, "inc", "null", "0"), 3, "'inc' for a stack");
  CheckRefused(Events(0, "enq", "1", "1"), 1, "'enq' for a stack", {.spec = SpecKind::kStack});
  CheckRefused(Event(0, "okay", "push", "1"), 1, "unknown type 'okay'");
  CheckRefused(Events(0, "add", "1", "1"), 1, "give --spec");
  CheckRefused("+1 -1", 1, "give --spec");
  CheckRefused("# @object tree\n[1] call add(1)\n", 1, "unknown kind of object 'tree'");
  CheckRefused("# priorityqueue\ninsert 1 1 2\n", 1, "greatest value first");
  CheckRefused("{\"version\": 2, \"spec\": \"stack\"}", 1, "version 2");
  CheckRefused(Event(0, "invoke", "\\u001b[31m", "1"), 1, "'\\x1b[31m'");
}

TEST_CASE("values must be what the operation needs") {
  CheckRefused(Events(0, "push", "9223372036854775808", "null"), 1, "out of range");
  CheckRefused(Events(0, "push", "99999999999999999999999", "null"), 1, "out of range");
  CheckRefused("[1] call push(-9223372036854775809)\n", 1, "out of range");
  CheckRefused("push 1 1 1e30\n", 1, "out of range");
  CheckRefused(Events(0, "push", "1.5", "null"), 1, "'1.5' is not a 64-bit integer");
  CheckRefused(Events(0, "push", "null", "null"), 1, "has no value");
  CheckRefused(Events(0, "inc", "null", "null"), 2, "must return a 64-bit integer");
  CheckRefused(Events(0, "cas", "1", "true"), 1, "two values");
  CheckRefused(Events(0, "contains", "1", "1"), 2, "true or false");
  CheckRefused("push -1 1 2\n", 1, "-1 means empty");
  const std::string header = "f;value;start;end\n";
  for (const char* value : {"1.000", "1,000", "1 000", "1,000,000", "#REF!", "NaN", "１"}) {
    CheckRefused(header + "push;" + value + ";1;2\n", 2, "not a 64-bit integer");
  }
  CheckRefused(header + "push;1;1;2\npop;1;3.000;4.000\n", 3, "thousands");
  CHECK(ReadOutline("push -9223372036854775808 1 2") == "push(-9223372036854775808) 0-1");
}

TEST_CASE("a table loses no result and no row in silence") {
  const std::string header = "process,f,value,start,end\n";
  CheckRefused(header + "0,push,1,1,2\n0,pop,7,3,", 3, "cut short");
  CHECK(MustRead(header + "0,push,1,1,2\n0,push,7,3,").history.operations.back().pending());
  CheckRefused("process,f,value,popped,start,end\n0,push,1,,1,2\n0,pop,,7,3,4\n", 3, "`result`");
  CHECK(MustRead("row,f,value,start,end\n1,push,1,1,2\n2,pop,,3,4\n").notes.empty());
  CheckRefused(header + "#1,push,1,1,2\n2,pop,1,3,4\n", 2, "may be a comment");
  CHECK_THAT(MustRead("f,value,start,end\n#push,1,1,2\npop,1,3,4\n").notes.at(0),
             Catch::Contains("commented-out row"));
}

TEST_CASE("a file that is cut short is refused") {
  CheckRefused(TwoGoodLines() + R"({"process": 0, "type": "inv)", 3, "cut short");
  CheckRefused("[\n" + TwoGoodLines(), 4, "the list that starts on line 1");
  CheckRefused("{:process 0 :type :invoke :f :read}\n{:process 0 :type", 2, "cut short");
  CheckRefused("0 :invoke :cas [1 2]\n0 :ok :cas [1", 2, "cut short");
  CheckRefused("0 :invoke :read nil\nINFO  jepsen.ut", 2, "cut short");
  CheckRefused("[1] call pop\n[2] call push(1", 2, "cut short");
  CheckRefused("[1] call pop\n[1] return", 2, "returns no value");
  CheckRefused("push 1 1 2\npop 1 3", 2, "cut short");
  CheckRefused("f,value,start,end\npush,1,1,2\npop,1,3", 3, "cut short");
  CheckRefused("f,start,end,value\npush,1,2,\"a\n", 2, "cut short");
  CheckRefused(std::string("\xFF\xFE+\0001", 5), 1, "cut short");
}

TEST_CASE("no line that could be an operation is passed over") {
  CheckRefused("\"type\": \"invoke\", \"f\": \"push\"}\n" + TwoGoodLines(), 1,
               "could be an operation");
  CheckRefused("0,push,1,1,2\nprocess,f,value,start,end\n", 1, "could be an operation");
  CheckRefused("# stack\npush 1 1\npop 1 3 4\n", 2, "could be an operation");
  CheckRefused("call push(a)\n[2] call pop\n", 1, "could be an operation");
  CheckRefused(TwoGoodLines() + "pop 1\n", 3, "expected an event");
  CheckRefused("[]\n" + TwoGoodLines(), 2, "follows the end of the list");
  CheckRefused("{\"process\": 0\n" + TwoGoodLines(), 1, "does not end");
  CheckRefused("0 :invoke :read nil\nINFO jepsen.util - 0 :okk :read 1\n", 2, "unknown type");
  CheckRefused("[1] call pop\n[1] retrun 1\n", 2, "expected `[ID] call");
  CheckRefused("f,value,start,end\npush,1,000,1,2\n", 2, "5 cells");
  CheckRefused("process,f,value,start,end\n#N/A,push,1,1,2\n", 2, "'#N/A'");
  CheckRefused("process,f,value,start\n0,push,1,1\n", 1, "no column `end`");
  CheckRefused(R"({"process": 0, "type": "invoke", "f": "push", "value": 1, "value": 2})", 1,
               "twice");
  CheckRefused(TwoGoodLines(), 1, "expected a header", {.format = HistoryFormat::kCsv});
}

TEST_CASE("what is no history is refused") {
  CheckRefused("Dear reader,\nthis is prose.\n", 1, "any known format");
  CheckRefused("\x1F\x8B\x08", 1, "gzip");
  CheckRefused(TwoGoodLines() + std::string(9, '\0'), 3, "NUL");
  CheckRefused(Event(0, "invoke", "push", "\"caf\xE9\""), 1, "UTF-8");
  CHECK(absl::IsFailedPrecondition(ParseHistoryFile("", "file").status()));
  CHECK(absl::IsFailedPrecondition(ParseHistoryFile("# remark\n\n", "file").status()));
  CHECK_THAT(ReadHistoryFile("/no/such/file").status().ToString(), Catch::Contains("cannot open"));
}

TEST_CASE("the limits on nesting and on a record's size are exact") {
  const auto nested = [](size_t depth) {
    return std::string(depth - 1, '[') + "0" + std::string(depth - 1, ']');
  };
  const auto json = [](const std::string& extra) {
    return R"({"process": 0, "type": "invoke", "f": "inc", "extra": )" + extra + "}\n";
  };
  const auto edn = [](const std::string& extra) {
    return "{:process 0 :type :invoke :f :inc :extra " + extra + "}\n";
  };
  for (const auto record : {+json, +edn}) {
    CHECK(ReadOutline(record(nested(64))) == "inc → ? 0-");
    CheckRefused(record(nested(65)), 1, "limit of 64");
    CheckRefused(record(std::string(500'000, '[')), 1, "limit of 64");
    const size_t room = (1 << 20) + 1 - record("\"\"").size();
    CHECK(ReadOutline(record('"' + std::string(room, 'x') + '"')) == "inc → ? 0-");
    CheckRefused(record('"' + std::string(room + 1, 'x') + '"'), 1, "limit of 1 MiB");
  }
  std::string discards;
  for (int i = 0; i < 100'000; ++i) discards += "#_ #t ";
  CheckRefused(edn(discards), 1, "limit of 64");
  CheckRefused("push 1 1 2\n" + std::string(3 << 20, 'x'), 2, "limit of 1 MiB");
}

TEST_CASE("reading stops when it is told to") {
  std::string rows;
  for (int i = 0; i < 50'000; ++i) rows += "push 1 1 2\n";
  const ReadOptions options = {.keep_reading = [](uint32_t lines) { return lines == 0; }};
  CHECK(absl::IsCancelled(ParseHistoryFile(rows, "file", options).status()));
}

}  // namespace
}  // namespace qqc::testing
