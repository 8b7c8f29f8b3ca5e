//===- ReportWriter.cpp - The text of --report ----------------------------===//

#include "ReportWriter.h"
#include "rpl/IR/Checks.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/FormatVariadic.h"
#include "llvm/Support/JSON.h"

extern "C" {
#include "rpl/Frontend.h"
#include "rpl/Support/Text.h"
}

using namespace llvm;
using namespace rpl;

static std::string asUTF8(const std::string &Text) {
  return json::isUTF8(Text) ? Text : json::fixUTF8(Text);
}

void rpl::addCheckCounts(Report &Figures, const Module &M) {
  if (!hasChecks(M))
    return;
  unsigned Left = getFlag(M, ChecksLeftFlag);
  unsigned Written = std::max(getFlag(M, ChecksWrittenFlag), Left);
  Figures.Checks = {Written - Left, Left};
}

std::string rpl::asJSON(const Report &Figures) {
  std::string Text;
  raw_string_ostream OS(Text);
  json::OStream JSON(OS, /*IndentSize=*/2);
  JSON.objectBegin();
  JSON.attributeArray("functions", [&] {
    for (const Report::Routine &Routine : Figures.Routines)
      JSON.object([&] {
        JSON.attribute("name", asUTF8(Routine.Name));
        JSON.attribute("registers", Routine.Registers);
        JSON.attribute("peak_live", Routine.PeakLive);
        JSON.attribute("spills", Routine.Spills);
        JSON.attribute("words", Routine.Words);
      });
  });
  JSON.attributeArray("lines", [&] {
    for (const auto &[Path, Pressure] : Figures.Sources)
      for (auto [Line, Live] : Pressure)
        JSON.value(json::Object{
            {"file", asUTF8(Path)}, {"line", Line}, {"peak_live", Live}});
  });
  if (Figures.Checks)
    JSON.attribute("checks", json::Object{{"proved", Figures.Checks->Proved},
                                          {"left", Figures.Checks->Left}});
  JSON.objectEnd();
  return Text + '\n';
}

/// Empty for a pipe, which cannot be read again, or a file that is gone.
static std::string readSource(const std::string &Path) {
  RplBuffer Text = {}, Error = {};
  std::string Result;
  if (sys::fs::is_regular_file(Path) &&
      rpl_try_read_text(Path.c_str(), RPL_MAX_SOURCE_BYTES, &Text, &Error))
    Result = rpl_buffer_text(&Text);
  rpl_buffer_free(&Text);
  rpl_buffer_free(&Error);
  return Result;
}

static void writeListing(raw_ostream &OS, const std::string &Path,
                         const Report::Pressure &Pressure) {
  constexpr const char *Row = "{0,4} {1,5} | {2}";
  OS << '\n' << formatv(Row, "live", "line", Path) << '\n';
  auto WriteLine = [&](unsigned Line, StringRef Code) {
    auto Live = Pressure.find(Line);
    std::string Text = formatv(
        Row, Live == Pressure.end() ? "" : utostr(Live->second), Line, Code);
    OS << StringRef(Text).rtrim() << '\n';
  };
  std::string Source = readSource(Path);
  unsigned Line = 1;
  for (StringRef Rest = Source; !Rest.empty(); Rest = Rest.split('\n').second)
    WriteLine(Line++, Rest.split('\n').first);
  for (unsigned Unread : make_first_range(Pressure))
    if (Unread >= Line)
      WriteLine(Unread, "");
}

std::string rpl::asTable(const Report &Figures) {
  std::string Text;
  raw_string_ostream OS(Text);
  constexpr const char *Row = "{0,9} {1,10} {2,7} {3,7}  {4}\n";
  OS << formatv(Row, "registers", "peak live", "spills", "words", "routine");
  for (const Report::Routine &Routine : Figures.Routines)
    OS << formatv(Row, Routine.Registers, Routine.PeakLive, Routine.Spills,
                  Routine.Words, Routine.Name);
  for (const auto &[Path, Pressure] : Figures.Sources)
    writeListing(OS, Path, Pressure);
  if (Figures.Checks) {
    auto [Proved, Left] = *Figures.Checks;
    OS << formatv("\nchecks: {0} proved, {1} left\n", Proved, Left);
    if (!Left)
      OS << NoChecksLeft << '\n';
  }
  return Text;
}
