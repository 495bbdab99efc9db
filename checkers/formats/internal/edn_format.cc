// Jepsen's EDN: a map for each event, one after another or all in one list.
//
//   {:process 0, :type :invoke, :f :cas, :value [1 2]}
#include "checkers/formats/internal/edn_parser.h"
#include "checkers/formats/internal/format.h"
#include "checkers/formats/internal/lines.h"

namespace qqc::formats {
namespace {

bool RecognizesEdn(std::string_view head) {
  const std::string_view first = SkipToFirstMap(head);
  if (first.starts_with('#')) return !StartsComment(first);
  if (first.starts_with(')')) return FirstLine(head).starts_with('(');
  return first.starts_with('{') && Trim(first.substr(1)).starts_with(':');
}

HistoryFile ReadEdn(TextInput& input, Assembler& assembler) {
  EdnParser parser;
  Record record;
  ReadMaps(input, assembler, [&](std::string_view text) -> size_t {
    parser.Start(text, input.line());
    try {
      if (parser.ReadMap(record)) assembler.Add(record);
    } catch (const EdnParser::Truncated&) {
      return 0;
    }
    return parser.position();
  });
  return assembler.Finish();
}

void WriteEdn(HistoryWriter& writer) {
  writer.RequireSequentialProcesses();
  const History& history = writer.history();
  if (writer.NeedsSpec()) writer.Write("; spec: ", SpecName(writer.spec()), "\n");
  if (history.operations.empty()) writer.Write("()\n");
  support::ForEachEvent(writer.history(), [&](OperationId id, bool is_call) {
    const Operation& operation = writer.history().operations[id];
    writer.Write("{:process ", operation.process, ", :type :", support::EventTypeName(is_call),
                 ", :f :", writer.Name(operation));
    if (!history.objects.empty()) {
      writer.Write(", :", writer.ObjectField(), " ",
                   writer.Typed(history.objects[operation.object], HistoryWriter::kEdn));
    }
    writer.Write(", :value ", writer.EventValue(operation, is_call, HistoryWriter::kEdn), "}\n");
  });
}

}  // namespace

const Format kEdnFormat = {HistoryFormat::kEdn, "edn", RecognizesEdn, ReadEdn, WriteEdn};

}  // namespace qqc::formats
