//===- Messages.cpp - Where C++ code reports to the user ------------------===//

#include "rpl/IR/Messages.h"

extern "C" {
#include "rpl/Support/Utf8.h"
}

using namespace llvm;

namespace {
class EscapingStream : public raw_ostream {
public:
  EscapingStream() : raw_ostream(/*unbuffered=*/true) {}

private:
  // A character may arrive in pieces, so only whole lines are escaped.
  void write_impl(const char *Data, size_t Size) override {
    Position += Size;
    Pending.append(Data, Size);
    if (!StringRef(Data, Size).contains('\n'))
      return;
    size_t Whole = Pending.rfind('\n') + 1;
    RplBuffer Shown = {};
    rpl_show_lines(&Shown, Pending.data(), Whole);
    errs().write(Shown.data, Shown.length);
    rpl_buffer_free(&Shown);
    Pending.erase(0, Whole);
  }
  uint64_t current_pos() const override { return Position; }

  std::string Pending;
  uint64_t Position = 0;
};
} // namespace

raw_ostream &rpl::messages() {
  static EscapingStream Stream;
  return Stream;
}
