//===- Assemble.cpp - From PAL to an image, or to its encodings -----------===//

#include "MCSession.h"
#include "rpl/PISA/Assembler.h"

extern "C" {
#include "rpl/Support/Diagnostic.h"
}

using namespace llvm;

bool rpl_assemble(RplImage *Image, const char *Name, const char *Text) {
  rpl::MCSession Session(Name);
  if (!Session.parse(Text, *Session.createImageStreamer(*Image)))
    return false;
  return Image->words.count || rpl_error(Name, "the file has no instructions");
}

bool rpl_show_encoding(RplBuffer *Out, const char *Name, const char *Text) {
  std::string Listing;
  raw_string_ostream OS(Listing);
  rpl::MCSession Session(Name);
  bool IsValid = Session.parse(
      Text, *Session.createTextStreamer(OS, /*ShowsEncoding=*/true));
  rpl_buffer_append(Out, Listing.data(), Listing.size());
  return IsValid;
}
